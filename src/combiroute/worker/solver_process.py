"""Solves requests in a process that is kept warm, and holds it to its time from outside."""

import logging
import time
from collections.abc import Callable, Generator, Sequence
from math import inf
from typing import Self

import orjson

from combiroute.jobs.settings import Settings
from combiroute.roads.routers.directory import Routers
from combiroute.schemas.faults import Fault
from combiroute.worker.lifetime import describe_exit
from combiroute.worker.messages import (
    Declined,
    Failed,
    Fetching,
    Order,
    Ready,
    Solved,
    Started,
    Stop,
    Update,
)
from combiroute.worker.solver_child import SolverChild

logger = logging.getLogger(__name__)
OnStage = Callable[[str | None], None]

_POLL_SECONDS = 0.05
_STOP_GRACE_SECONDS = 0.5
_OVERRUN_SECONDS = 0.8
_OVERRUN_SHARE = 0.01
# For reading a request and for writing a result, during which the solver is not timed.
_PAPERWORK_SECONDS = 120.0
_OVERRUN_WARNING = {
    "code": "solver_stopped",
    "detail": "The solver did not stop in time and was ended. This is the best that it had found.",
}


class SolverError(Exception):
    """`code` is that of the job's error, and the message is a clause.

    It has `faults` if the request is to blame in a way that only a router could show.
    """

    def __init__(self, code: str, detail: str, faults: Sequence[Fault] = ()) -> None:
        super().__init__(detail)
        self.code = code
        self.faults = faults


class SolverProcess:
    """One job at a time. A process that dies or is killed is replaced on next use."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._child: SolverChild | None = None
        self._ready = False
        self._started_at = self._stopped_at = self._stop_by = inf

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def pid(self) -> int | None:
        return self._child.pid if self._child else None

    @property
    def seconds(self) -> float:
        """How long the clock of the latest job has run."""
        return max(min(time.monotonic(), self._stopped_at) - self._started_at, 0.0)

    def start(self) -> None:
        """Begins to warm up, and does not wait for it."""
        self._living_child()

    def wait_ready(self, seconds: float = inf) -> bool:
        """Waits until the kernels are loaded, or compiled if this is their first use."""
        child = self._living_child()
        deadline = time.monotonic() + seconds
        while not self._ready and time.monotonic() < deadline:
            report = child.receive(_POLL_SECONDS)
            if not isinstance(report, Ready | None):
                raise _error(child, report)
            self._ready = report is not None
        return self._ready

    def solve(
        self,
        request: bytes,
        best: bytes | None = None,
        spent_seconds: float = 0.0,
        on_stage: OnStage = lambda _: None,
    ) -> Generator[Update, None, None]:
        """Yields better and better results, of which the last is `final`, or raises SolverError.

        With `best`, a result of an earlier attempt, it goes on from there in the time left.
        `on_stage` is told when the matrices are being fetched, and with None when they are there.
        """
        self._started_at = self._stopped_at = self._stop_by = inf
        threads = self._settings.default_threads, self._settings.max_threads
        return self._fill(
            Order(request, *threads, best, spent_seconds, Routers.of(self._settings)), on_stage
        )

    def stop(self) -> None:
        """Has the current job end now with its best plan. Any thread may call it."""
        self._stop_by = min(self._stop_by, time.monotonic() + _STOP_GRACE_SECONDS)
        if self._child:
            self._child.send(Stop())

    def close(self) -> None:
        if self._child:
            self._child.kill()

    def _living_child(self) -> SolverChild:
        if self._child is None or not self._child.alive:
            self.close()
            self._child, self._ready = SolverChild(self._settings.solver_memory_mb), False
        return self._child

    def _fill(self, order: Order, on_stage: OnStage) -> Generator[Update, None, None]:
        self.wait_ready()
        assert self._child is not None
        child, finished = self._child, False
        child.send(order)
        if self._stop_by < inf:
            child.send(Stop())
        try:
            for update in self._updates(child, order.spent_seconds, on_stage):
                finished = update.final
                yield update
        except SolverError:
            finished = True  # Where the process was at fault, it has been ended already.
            raise
        finally:
            self._stopped_at = time.monotonic()
            if not finished:
                child.kill()

    def _updates(
        self, child: SolverChild, spent_seconds: float, on_stage: OnStage
    ) -> Generator[Update, None, None]:
        deadline = time.monotonic() + _PAPERWORK_SECONDS
        best: Update | None = None
        handover = 0.0
        while child.has_more() or time.monotonic() < min(deadline, self._stop_by) + handover:
            match report := child.receive(_POLL_SECONDS):
                case None:
                    pass
                case Fetching():
                    # Each call to a router has a limit of its own, and a graph may take hours.
                    deadline = inf
                    on_stage("fetching_roads")
                case Started():
                    if deadline == inf:
                        on_stage(None)
                    best, self._started_at = report.fallback, time.monotonic()
                    allowed = report.seconds_left * (1 + _OVERRUN_SHARE) + _OVERRUN_SECONDS
                    deadline, handover = self._started_at + allowed, report.handover_seconds
                case Solved():
                    deadline, self._stop_by = time.monotonic() + _PAPERWORK_SECONDS, inf
                case Update():
                    yield (best := report)
                    if best.final:
                        return
                case Declined():
                    raise SolverError(*report)
                case _:
                    raise _error(child, report)
        child.kill()
        if best is None:
            raise SolverError("solver_crashed", "the solver was ended before it could begin.")
        yield _cut_short(best, spent_seconds + self.seconds)


def _error(child: SolverChild, report: object) -> SolverError:
    code = child.kill()
    if not isinstance(report, Failed):
        return SolverError("solver_crashed", f"the solver process {describe_exit(code)}.")
    logger.error("The solver failed", extra={"exception": report.traceback})
    return SolverError(report.code, report.detail)


def _cut_short(best: Update, seconds: float) -> Update:
    result = orjson.loads(best.result)
    result["solver"]["seconds"] = seconds
    result["warnings"].append(_OVERRUN_WARNING)
    return Update(best.progress | {"seconds": seconds}, orjson.dumps(result), final=True)
