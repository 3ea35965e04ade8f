"""Solving on this machine, in the same supervised process that a worker uses."""

from combiroute.cli.console.exits import Outcome
from combiroute.cli.console.watching import ProgressLine, on_interrupt
from combiroute.jobs.settings import Settings
from combiroute.worker.solver_process import SolverError, SolverProcess

_USUAL_START_SECONDS = 5


def solve_here(request: bytes, settings: Settings) -> Outcome:
    best = None
    try:
        with ProgressLine() as line, SolverProcess(settings) as solver:
            line.say("Starting the solver")
            if not solver.wait_ready(_USUAL_START_SECONDS):
                line.say("Compiling the solver. This is needed once, and is not on the clock.")
                solver.wait_ready()
            line.show(None)
            with on_interrupt(solver.stop):
                for update in solver.solve(request):
                    best = update.result
                    line.show(update.progress)
    except SolverError as error:
        return Outcome(best, f"The solve failed, because {error}")
    return Outcome(best)
