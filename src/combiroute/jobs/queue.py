"""Jobs as workers use them. Any method may raise `StoreUnavailableError`.

The record is the truth, and a Celery message only wakes a worker. A claim holds a lease and a
fencing token: once the job has moved on without it, every write through that claim is refused.
"""

from typing import NamedTuple

import orjson

from combiroute.jobs import keys
from combiroute.jobs.compression import compress, decompress
from combiroute.jobs.connection import MICROSECONDS, Connection
from combiroute.jobs.job import Failure, Job, JobStatus, Progress
from combiroute.jobs.metrics import observations
from combiroute.jobs.settings import Settings

MAX_CALLBACK_TRIES = 10


class Claim(NamedTuple):
    """`spent_seconds` is the solver time that earlier attempts used.

    A job keeps its `format`, so that the release that accepted it can read its result.
    """

    job_id: str
    token: int
    attempt: int
    spent_seconds: float
    format: int


class Callback(NamedTuple):
    job: Job
    tries: int
    next_try: int


class JobQueue:
    def __init__(self, settings: Settings, worker_id: str) -> None:
        self._connection = Connection(settings)
        self._worker_id = worker_id
        self._lease = round(settings.lease_seconds * MICROSECONDS)
        self.renewal_seconds = min(settings.lease_seconds / 10, 1.0)
        self._first_retry = round(settings.callback_retry_seconds * MICROSECONDS)

    def claim(self) -> Claim | None:
        """Takes owners in turn, and each owner's jobs oldest first."""
        if reply := self._connection.run("claim", self._worker_id, self._lease):
            job_id, token, attempt, spent, version = reply
            return Claim(job_id.decode(), token, attempt, float(spent), version)
        return None

    def inputs(self, claim: Claim) -> tuple[bytes | None, bytes | None]:
        """The request, and the best result of earlier attempts."""
        request, result = self._connection.command(
            "MGET", keys.request(claim.job_id), keys.result(claim.job_id)
        )
        return decompress(request, claim.format), decompress(result, claim.format)

    def holds(self, claim: Claim) -> bool:
        """Like `renew`, but writes nothing, so that it is cheap to ask often."""
        status, token = self._connection.command("HMGET", keys.job(claim.job_id), "status", "token")
        return status == b"running" and int(token) == claim.token

    def renew(self, claim: Claim, spent_seconds: float) -> bool:
        return bool(self._run("renew", claim, spent_seconds, self._lease))

    def set_stage(self, claim: Claim, stage: str | None) -> None:
        """Says what the job is busy with before it is solved. Publishing a result clears it."""
        self._run("set_stage", claim, stage or "")

    def publish(
        self, claim: Claim, spent_seconds: float, progress: Progress, result: bytes
    ) -> bool:
        """Stores the best result so far, and renews the lease."""
        encoded, stored = orjson.dumps(progress), compress(result, claim.format)
        return bool(self._run("renew", claim, spent_seconds, self._lease, encoded, stored))

    def finish(self, claim: Claim, progress: Progress, result: bytes) -> JobStatus | None:
        """This and the three below give the job's new status, or None if the claim is stale."""
        counts, stored = orjson.dumps(observations(progress)), compress(result, claim.format)
        accepted = self._run("finish", claim, orjson.dumps(progress), stored, counts)
        return JobStatus.SUCCEEDED if accepted else None

    def hand_back(self, claim: Claim, spent_seconds: float) -> JobStatus | None:
        """Queues the job again, without holding the attempt against it."""
        return self._release(claim, spent_seconds, "hand_back")

    def retry(self, claim: Claim, spent_seconds: float, cause: Failure) -> JobStatus | None:
        """Queues the job again, or fails it if this was its third failed attempt."""
        return self._release(claim, spent_seconds, "retry", cause["code"], cause["detail"])

    def fail(self, claim: Claim, spent_seconds: float, cause: Failure) -> JobStatus | None:
        return self._release(claim, spent_seconds, "fail", cause["code"], cause["detail"])

    def tend(self) -> dict[str, JobStatus]:
        """Says that this worker is alive, and reaps. Gives the new status of each reaped job."""
        reaped = self._connection.run("tend", self._worker_id, self._lease)
        return {job_id.decode(): JobStatus(status.decode()) for job_id, status in reaped}

    def sign_off(self) -> None:
        self._connection.command("ZREM", keys.WORKERS, self._worker_id)

    def next_callback(self, hold_seconds: float) -> Callback | None:
        """Takes a webhook that is due. No other worker gets it within `hold_seconds`."""
        hold = round(hold_seconds * MICROSECONDS)
        reply = self._connection.run("next_callback", self._first_retry, hold, MAX_CALLBACK_TRIES)
        return Callback(Job.from_record(reply[0]), *reply[1:]) if reply else None

    def settle_callback(
        self, callback: Callback, delivered: bool, least_pause_seconds: float | None = 0.0
    ) -> str:
        """Gives the outcome: delivered, retried or abandoned. A pause of None forbids a retry."""
        again = least_pause_seconds is not None and callback.tries < MAX_CALLBACK_TRIES
        outcome = "delivered" if delivered else "retried" if again else "abandoned"
        job, pause = callback.job, round((least_pause_seconds or 0) * MICROSECONDS)
        self._connection.run(
            "settle_callback", job.id, job.format, outcome, callback.next_try, pause
        )
        return outcome

    def _release(self, claim: Claim, spent_seconds: float, *how: str) -> JobStatus | None:
        status = self._run("release", claim, spent_seconds, *how)
        return JobStatus(status.decode()) if isinstance(status, bytes) else None

    def _run(self, script: str, claim: Claim, *arguments: str | bytes | float) -> object:
        return self._connection.run(script, claim.job_id, claim.token, *arguments)
