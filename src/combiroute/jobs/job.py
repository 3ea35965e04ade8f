"""A job, as read from its stored record."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from enum import StrEnum
from typing import Any, TypedDict

import orjson

from combiroute.jobs.errors import NewerFormatError

# Raise it in a release whose records or requests older code would misread, or refuse: a worker
# leaves a job of a later format alone, but fails one with a request field that it does not know.
FORMAT = 2
NO_WORKER = "No worker is alive. The job is kept, and starts as soon as one is."
_EPOCH = datetime.fromtimestamp(0, UTC)


class JobStatus(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELED = "canceled"

    @property
    def is_final(self) -> bool:
        return self not in (JobStatus.QUEUED, JobStatus.RUNNING)


class Progress(TypedDict):
    value: float | None
    lower_bound: float | None
    gap: float | None
    seconds: float


class Failure(TypedDict):
    code: str
    detail: str


@dataclass(frozen=True)
class Job:
    """`notice` is a sentence for the client while the job waits for want of a worker."""

    id: str
    name: str | None
    status: JobStatus
    stage: str | None
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    attempts: int
    progress: Progress | None
    error: Failure | None
    notice: str | None
    callback_url: str | None
    format: int

    @classmethod
    def from_record(cls, encoded: bytes) -> "Job":
        """Reads what the scripts' `describe` returns."""
        record = orjson.loads(encoded)
        if int(record["format"]) > FORMAT:
            raise NewerFormatError(record["id"], record["format"])
        return cls(
            id=record["id"],
            name=record.get("name"),
            status=JobStatus(record["status"]),
            stage=record.get("stage") if record["status"] == JobStatus.RUNNING else None,
            created_at=_instant(record["created"]),
            started_at=_instant(record["started"]) if "started" in record else None,
            finished_at=_instant(record["finished"]) if "finished" in record else None,
            attempts=int(record["attempts"]),
            progress=orjson.loads(record.get("progress", "null")),
            error=orjson.loads(record.get("error", "null")),
            notice=NO_WORKER if record.get("unattended") else None,
            callback_url=record.get("callback_url"),
            format=int(record["format"]),
        )

    def as_json(self) -> dict[str, Any]:
        """The job as clients see it, over HTTP and in webhooks."""
        return {
            "id": self.id,
            "name": self.name,
            "status": self.status.value,
            "stage": self.stage,
            "created_at": _rfc3339(self.created_at),
            "started_at": _rfc3339(self.started_at),
            "finished_at": _rfc3339(self.finished_at),
            "attempts": self.attempts,
            "progress": self.progress,
            "error": self.error,
            "notice": self.notice,
        }


def _instant(microseconds: str) -> datetime:
    return _EPOCH + timedelta(microseconds=int(microseconds))


def _rfc3339(instant: datetime | None) -> str | None:
    if instant is None:
        return None
    return instant.isoformat(timespec="milliseconds").replace("+00:00", "Z")
