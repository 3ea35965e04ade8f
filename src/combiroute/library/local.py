"""Solving on this machine, in the same supervised process that a worker uses."""

import os
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext

from combiroute.jobs.settings import Settings
from combiroute.library.outcome import FETCHING_ROADS, Outcome, Watcher
from combiroute.schemas.faults import InvalidInputError
from combiroute.worker.solver_process import SolverError, SolverProcess

_USUAL_START_SECONDS = 5
_MOST_IDLE = 4


def solve_here(
    solver: SolverProcess,
    request: bytes,
    watcher: Watcher,
    meanwhile: AbstractContextManager[None] | None = None,
) -> Outcome:
    """For a request that is valid. Raises `InvalidInputError` for a depot off the roads.

    `meanwhile` is entered once the solver is ready, from when it can be stopped.
    """
    best = None
    try:
        watcher.say("Starting the solver")
        if not solver.wait_ready(_USUAL_START_SECONDS):
            watcher.say("Compiling the solver. This is needed once, and is not on the clock.")
            solver.wait_ready()
        watcher.show(None)
        updates = solver.solve(
            request,
            on_stage=lambda stage: watcher.say(FETCHING_ROADS) if stage else watcher.show(None),
        )
        with meanwhile or nullcontext(), closing(updates):
            for update in updates:
                best = update.result
                watcher.show(update.progress)
    except SolverError as error:
        if error.faults:
            raise InvalidInputError(error.faults) from None
        return Outcome(best, f"The solve failed, because {error}")
    return Outcome(best)


class WarmSolvers:
    """Keeps solver processes from one call to the next. Calls at the same time get one each."""

    def __init__(self) -> None:
        self._forget()
        # A forked process must not write to its parent's solvers.
        os.register_at_fork(after_in_child=self._forget)

    @contextmanager
    def borrow(self, settings: Settings) -> Iterator[SolverProcess]:
        with self._lock:
            position = next((n for n, (own, _) in enumerate(self._idle) if own == settings), None)
            solver = SolverProcess(settings) if position is None else self._idle.pop(position)[1]
        try:
            yield solver
        finally:
            with self._lock:
                self._idle.insert(0, (settings, solver))
                if len(self._idle) > _MOST_IDLE:
                    self._idle.pop()[1].close()

    def _forget(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[tuple[Settings, SolverProcess]] = []
