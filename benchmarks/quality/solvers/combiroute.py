"""Combiroute, with its defaults. All of its model building is on the clock."""

import threading
import time

from benchmarks.quality.runs import Run
from benchmarks.quality.solvers import Answer, Solve
from combiroute.routing import solver
from combiroute.routing.evaluation.result import Result
from combiroute.routing.model.options import Method, Options
from combiroute.routing.model.problem import Problem


def prepare(problem: Problem, run: Run) -> Solve:
    solver.warm_up()
    method = Method.SEARCH if run.iterations else Method.AUTO
    options = Options(
        run.seconds, method, run.threads, seed=run.seed, max_iterations=run.iterations
    )

    def solve(_deadline: float) -> Answer:
        started, stop = time.monotonic(), threading.Event()
        complete_at: list[float] = []

        def note(result: Result) -> None:
            if result.evaluation.feasible:
                complete_at.append(time.monotonic() - started)
                if run.until_complete:
                    stop.set()

        result = solver.solve(problem, options, note, stop)
        note(result)
        return Answer(result.evaluation.plan, min(complete_at, default=None), result.lower_bound)

    return solve
