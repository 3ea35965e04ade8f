"""A worker: warm solver processes, the Celery consumer that feeds them, and the shared upkeep."""

import logging
import os
import secrets
import signal
import socket
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from queue import LifoQueue

from celery.worker import state as celery_state

from combiroute.jobs.errors import StoreUnavailableError
from combiroute.jobs.queue import JobQueue
from combiroute.jobs.settings import Settings
from combiroute.worker.attempt import Attempt
from combiroute.worker.celery_app import create_celery, wake_event_loop
from combiroute.worker.solver_process import SolverError, SolverProcess
from combiroute.worker.webhooks import deliver_next

logger = logging.getLogger(__name__)

# So that a receiver that is slow to answer does not hold up all the others.
_WEBHOOK_THREADS = 4
_WEBHOOK_POLL_SECONDS = 1.0


class Worker:
    def __init__(self, settings: Settings, concurrency: int) -> None:
        self._settings = settings
        self._id = f"{socket.gethostname()}:{os.getpid()}:{secrets.token_hex(3)}"
        self._queue = JobQueue(settings, self._id)
        self._solvers = [SolverProcess(settings) for _ in range(concurrency)]
        self._idle: LifoQueue[SolverProcess] = LifoQueue()
        self._shutdown = threading.Event()
        self._store_fault: str | None = None

    def run(self) -> None:
        """Works until SIGTERM or SIGINT, and then hands its running jobs back."""
        for number in (signal.SIGTERM, signal.SIGINT):
            # In a thread, as it takes locks that the interrupted code may be holding.
            signal.signal(number, lambda *_: threading.Thread(target=self._begin_shutdown).start())
        try:
            if self._warm_up():
                self._consume()
        finally:
            self._shutdown.set()
            for solver in self._solvers:
                solver.close()
        logger.info("Worker stopped", extra={"worker": self._id})

    def _begin_shutdown(self) -> None:
        celery_state.should_stop = 0
        self._shutdown.set()
        wake_event_loop()

    def _warm_up(self) -> bool:
        logger.info("Loading the solver. The first start compiles it.", extra={"worker": self._id})
        first, *others = self._solvers
        # The first goes alone, so that the kernels are compiled once.
        if self._wait_ready(first):
            for solver in others:
                solver.start()
        for solver in self._solvers:
            self._idle.put(solver)
        return all(self._wait_ready(solver) for solver in self._solvers)

    def _wait_ready(self, solver: SolverProcess) -> bool:
        while not self._shutdown.is_set():
            if solver.wait_ready(0.2):
                return True
        return False

    def _consume(self) -> None:
        controller = create_celery(self._settings, self._run_next_job).WorkController(
            hostname=self._id,
            concurrency=len(self._solvers),
            without_gossip=True,
            without_mingle=True,
            without_heartbeat=True,
        )
        tending = self._repeat(self._tend, self._queue.renewal_seconds)
        for _ in range(_WEBHOOK_THREADS if self._settings.callback_hosts else 0):
            self._repeat(lambda: deliver_next(self._queue, self._settings), _WEBHOOK_POLL_SECONDS)
        logger.info("Worker ready", extra={"worker": self._id, "concurrency": len(self._solvers)})
        controller.start()
        asked_to_stop = celery_state.should_stop is not None
        self._shutdown.set()
        tending.join()
        with suppress(StoreUnavailableError):
            self._queue.sign_off()
        if not asked_to_stop:
            raise SystemExit(3)

    def _run_next_job(self) -> None:
        """The Celery task. A message that comes to nothing here is replaced by the upkeep."""
        solver = self._idle.get()
        try:
            # No job is claimed until its solver is warm, and no slot is free until it is again.
            if self._wait_ready(solver) and (claim := self._queue.claim()):
                Attempt(claim, self._queue, solver, self._shutdown).run()
                self._wait_ready(solver)
        except (StoreUnavailableError, SolverError) as error:
            logger.warning("Cannot take a job: %s", error)
            self._shutdown.wait(1)
        finally:
            self._idle.put(solver)

    def _tend(self) -> bool:
        for job_id, status in self._queue.tend().items():
            logger.warning("Lease ran out", extra={"job_id": job_id, "status": status})
        if self._settings.heartbeat_file:
            Path(self._settings.heartbeat_file).touch()
        return False

    def _repeat(self, step: Callable[[], bool], pause_seconds: float) -> threading.Thread:
        """Runs `step` until shutdown, with a pause whenever it says that nothing is left to do."""

        def loop() -> None:
            while not self._shutdown.is_set():
                if not self._try(step):
                    self._shutdown.wait(pause_seconds)

        thread = threading.Thread(target=loop, daemon=True)
        thread.start()
        return thread

    def _try(self, step: Callable[[], bool]) -> bool:
        try:
            more = step()
        except StoreUnavailableError as error:
            if self._store_fault != str(error):
                self._store_fault = str(error)
                logger.warning("%s", error, extra={"cause": str(error.__cause__)})
            return False
        except Exception:
            logger.exception("Upkeep failed")
            return False
        self._store_fault = None
        return more
