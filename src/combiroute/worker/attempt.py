"""One attempt at a claimed job: run the solver, keep the lease, store what comes."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from typing import TypeVar

from combiroute.jobs.errors import StoreUnavailableError
from combiroute.jobs.job import Failure, JobStatus
from combiroute.jobs.queue import Claim, JobQueue
from combiroute.worker.messages import Update
from combiroute.worker.solver_process import SolverError, SolverProcess

logger = logging.getLogger(__name__)
Answer = TypeVar("Answer")

# How soon a cancel is noticed.
_CHECK_SECONDS = 0.2


class Attempt:
    def __init__(
        self, claim: Claim, queue: JobQueue, solver: SolverProcess, shutdown: threading.Event
    ) -> None:
        self._claim = claim
        self._queue = queue
        self._solver = solver
        self._shutdown = shutdown
        self._over = threading.Event()
        self._interrupted = False
        self._solving = False
        self._unsaved: Update | None = None
        self._saving = threading.Lock()

    def run(self) -> None:
        context = {"job_id": self._claim.job_id, "attempt": self._claim.attempt}
        logger.info("Attempt started", extra=context | {"solver_pid": self._solver.pid})
        keeper = threading.Thread(target=self._keep_lease, daemon=True)
        keeper.start()
        try:
            status = self._solve()
        except SolverError as error:
            logger.warning("Attempt failed: %s", error, extra=context)
            status = self._give_up(error)
        except StoreUnavailableError as error:
            logger.warning("Left the job to the reaper. %s", error, extra=context)
            status = None
        finally:
            self._over.set()
            keeper.join()
        # No status means that the job had moved on: canceled, deleted or given to another worker.
        logger.info("Attempt ended", extra=context | {"status": status})

    @property
    def _spent_seconds(self) -> float:
        return self._claim.spent_seconds + (self._solver.seconds if self._solving else 0.0)

    def _solve(self) -> JobStatus | None:
        request, best = self._insist(lambda: self._queue.inputs(self._claim))
        if request is None:
            raise SolverError("invalid_request", "the stored request is gone.")
        updates = self._solver.solve(request, best, self._claim.spent_seconds, self._set_stage)
        with closing(updates):
            self._solving = True
            for update in updates:
                if self._interrupted or not update.final:
                    self._save(update)
        if self._interrupted:
            return self._queue.hand_back(self._claim, self._spent_seconds)
        self._unsaved = None
        return self._insist(lambda: self._queue.finish(self._claim, update.progress, update.result))

    def _set_stage(self, stage: str | None) -> None:
        with suppress(StoreUnavailableError):
            self._queue.set_stage(self._claim, stage)

    def _give_up(self, error: SolverError) -> JobStatus | None:
        release = self._queue.retry if error.code == "solver_crashed" else self._queue.fail
        cause = Failure(code=error.code, detail=str(error))
        with suppress(StoreUnavailableError):
            self._save()
            if self._interrupted or self._shutdown.is_set():
                return self._queue.hand_back(self._claim, self._spent_seconds)
            return self._insist(lambda: release(self._claim, self._spent_seconds, cause))
        return None

    def _save(self, update: Update | None = None) -> None:
        """While Redis is away the solver goes on, and its latest result waits here."""
        with self._saving, suppress(StoreUnavailableError):
            latest = self._unsaved = update or self._unsaved
            if latest:
                self._queue.publish(
                    self._claim, self._spent_seconds, latest.progress, latest.result
                )
                self._unsaved = None

    def _keep_lease(self) -> None:
        renewed_at = time.monotonic()
        while not self._over.wait(_CHECK_SECONDS):
            with suppress(StoreUnavailableError):
                if self._interrupted or self._shutdown.is_set():
                    self._interrupt()
                if time.monotonic() - renewed_at < self._queue.renewal_seconds:
                    held = self._queue.holds(self._claim)
                else:
                    held = self._queue.renew(self._claim, self._spent_seconds)
                    renewed_at = time.monotonic()
                    self._save()
                if not held:
                    self._interrupt()

    def _interrupt(self) -> None:
        self._interrupted = True
        self._solver.stop()

    def _insist(self, call: Callable[[], Answer]) -> Answer:
        """Waits for Redis to come back, unless the worker is shutting down."""
        while True:
            try:
                return call()
            except StoreUnavailableError:
                if self._shutdown.wait(_CHECK_SECONDS):
                    raise
