"""A solve as the commands run it: with a line of progress, and ended early by Ctrl-C."""

import threading

from combiroute.cli.console.exits import BadInputError, CommandError
from combiroute.cli.console.watching import ProgressLine, on_interrupt
from combiroute.jobs.settings import Settings
from combiroute.library.local import solve_here
from combiroute.library.outcome import Outcome
from combiroute.library.remote import RemoteService, ServiceError
from combiroute.worker.solver_process import SolverProcess


def solve_locally(request: bytes, settings: Settings) -> Outcome:
    with ProgressLine() as line, SolverProcess(settings) as solver:
        return solve_here(solver, request, line, on_interrupt(solver.stop))


def solve_remotely(request: bytes, service: RemoteService) -> Outcome:
    interrupted = threading.Event()
    try:
        with ProgressLine() as line, on_interrupt(interrupted.set):
            return service.solve(request, line, interrupted)
    except ServiceError as error:
        hint = " Set COMBIROUTE_API_KEY, or use --api-key." if error.status == 401 else ""
        kind = BadInputError if error.status in (400, 413) else CommandError
        raise kind(f"{error}{hint}") from None
