"""Jobs as clients use them. Any method may raise `StoreUnavailableError`."""

import hashlib
import re
import secrets
import time
from collections.abc import Callable
from typing import NamedTuple

import orjson

from combiroute.jobs import keys
from combiroute.jobs.compression import compress, decompress
from combiroute.jobs.connection import MICROSECONDS, Connection
from combiroute.jobs.errors import IdempotencyConflictError, InvalidCursorError, QueueFullError
from combiroute.jobs.job import FORMAT, Job, JobStatus
from combiroute.jobs.metrics import Metrics, read_metrics
from combiroute.jobs.settings import Settings

ANONYMOUS = "anonymous"
_JOB_ID = re.compile(r"[0-9a-f]{32}")
_CURSOR = re.compile(r"[0-9]{1,18}")
# Far longer than anyone needs, and short enough for the scripts' arithmetic to stay exact.
_LONGEST_RETENTION_SECONDS = 100 * 365 * 24 * 3600


def owner_of(api_key: str) -> str:
    """The name under which a key's jobs are stored. The key itself never reaches Redis."""
    return hashlib.sha256(api_key.encode(errors="backslashreplace")).hexdigest()[:24]


class Page(NamedTuple):
    jobs: list[Job]
    next_cursor: str | None


class JobStore:
    """A job that does not exist and a job of another owner look the same: None."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._connection = Connection(settings)

    def submit(
        self,
        request: bytes,
        owner: str = ANONYMOUS,
        *,
        name: str | None = None,
        callback_url: str | None = None,
        idempotency_key: str | None = None,
    ) -> Job:
        """Stores the validated request, queues it and wakes a worker, all or nothing.

        Raises `QueueFullError` or `IdempotencyConflictError`.
        """
        retention = min(self._settings.retention_seconds, _LONGEST_RETENTION_SECONDS)
        given = {"name": name, "callback_url": callback_url}
        extras = {field: value for field, value in given.items() if value is not None}
        extras["retention"] = str(round(retention * MICROSECONDS))
        reply = None
        if idempotency_key is not None:
            extras["idempotency"] = keys.idempotency(owner, idempotency_key)
            extras["digest"] = hashlib.sha256(request).hexdigest()
            # `submit` looks too, but a full Redis refuses that script before it runs.
            reply = self._connection.read("replay", extras["idempotency"], extras["digest"])
        overall, by_owner = self._settings.max_queued_jobs, self._settings.max_queued_jobs_per_key
        job_id, present = secrets.token_hex(16), orjson.dumps(extras)
        outcome, *record = reply or self._connection.run(
            "submit", job_id, owner, compress(request, FORMAT), present, overall, by_owner
        )
        if outcome == b"conflict":
            raise IdempotencyConflictError
        if outcome == b"owner_full":
            raise QueueFullError(f"Your queued jobs have reached the limit of {by_owner:,}.")
        if outcome == b"full":
            raise QueueFullError(f"The service's queue has reached its limit of {overall:,} jobs.")
        return Job.from_record(record[0])

    def get(self, job_id: str, owner: str = ANONYMOUS) -> Job | None:
        return _job_from(self._connection.read, "get", job_id, owner)

    def wait(self, job_id: str, owner: str = ANONYMOUS, *, seconds: float) -> Job | None:
        """The job as soon as it has ended, or as it is after `seconds`."""
        deadline = time.monotonic() + seconds
        # Short blocks, so that a Redis that has gone silent still runs into the socket's timeout.
        longest_block = min(self._settings.redis_timeout_seconds / 2, 2.0)
        while (job := self.get(job_id, owner)) and not job.status.is_final:
            block = int(1000 * min(deadline - time.monotonic(), longest_block))
            if block <= 0:
                break
            self._connection.command("XREAD", "BLOCK", block, "STREAMS", keys.ended(job_id), 0)
        return job

    def result(self, job_id: str, owner: str = ANONYMOUS) -> bytes | None:
        """The best result so far, as JSON. None also when the job has none yet."""
        return self._read(keys.result(job_id), job_id, owner)

    def request(self, job_id: str, owner: str = ANONYMOUS) -> bytes | None:
        return self._read(keys.request(job_id), job_id, owner)

    def cancel(self, job_id: str, owner: str = ANONYMOUS) -> Job | None:
        """A job that has already ended stays as it is."""
        return _job_from(self._connection.run, "cancel", job_id, owner)

    def delete(self, job_id: str, owner: str = ANONYMOUS) -> bool:
        return bool(_JOB_ID.fullmatch(job_id) and self._connection.run("delete", job_id, owner))

    def list(
        self,
        owner: str = ANONYMOUS,
        *,
        status: JobStatus | None = None,
        limit: int = 50,
        cursor: str | None = None,
    ) -> Page:
        """Newest first. Raises `InvalidCursorError`."""
        if cursor is not None and not _CURSOR.fullmatch(cursor):
            raise InvalidCursorError
        records, last = self._connection.run("list", owner, status or "all", cursor or "inf", limit)
        return Page([Job.from_record(record) for record in records], last and last.decode())

    def metrics(self) -> Metrics:
        return read_metrics(self._connection)

    def ping(self) -> None:
        """Passes only on a primary that can write. One that is full still does its jobs."""
        self._connection.run("ready")

    def _read(self, key: str, job_id: str, owner: str) -> bytes | None:
        # Not in a script, which would copy a large value twice while all other clients wait.
        job = self.get(job_id, owner)
        return decompress(self._connection.command("GET", key), job.format) if job else None


def _job_from(run: Callable[..., bytes | None], script: str, job_id: str, owner: str) -> Job | None:
    record = run(script, job_id, owner) if _JOB_ID.fullmatch(job_id) else None
    return Job.from_record(record) if record else None
