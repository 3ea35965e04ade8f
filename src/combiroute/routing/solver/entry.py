"""Solves a problem by the method that its options name."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from math import inf

from combiroute.routing.evaluation.result import Result
from combiroute.routing.exact.common.claims import Bound
from combiroute.routing.exact.warm_up import warm_up as warm_up_models
from combiroute.routing.model.options import Method, Options
from combiroute.routing.model.problem import Problem
from combiroute.routing.model.rules import unsupported
from combiroute.routing.search import driver
from combiroute.routing.solver.progress import Progress
from combiroute.routing.solver.time_budget import TimeBudget

_WATCH_SECONDS = 0.02
_BOUND_SECONDS = 0.2


def solve(
    problem: Problem,
    options: Options,
    on_update: Callable[[Result], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """`on_update` gets each better plan or bound, from any thread but one call at a time."""
    if refusals := unsupported(problem, options.method):
        raise ValueError(refusals[0][1])
    warm_up()
    stop = stop or threading.Event()
    progress = Progress(problem, options, on_update)
    progress.incumbent.offer(problem.initial_routes, Method.SEARCH)
    with ThreadPoolExecutor(1) as pool:
        watcher = pool.submit(_watch, progress, stop)
        try:
            _spend_time(progress)
        finally:
            progress.finished.set()
        watcher.result()
    if progress.infeasible and not stop.is_set():
        TimeBudget(progress).best_partial_plan(stop)
    progress.publish()
    return progress.result()


@cache
def warm_up() -> None:
    """Compiles or loads every kernel, which must not happen on a job's clock or in a child."""
    driver.warm_up()
    warm_up_models()


def _spend_time(progress: Progress) -> None:
    time_budget = TimeBudget(progress)
    if progress.infeasible:
        return
    if not progress.problem.stops:
        progress.accept(Bound(0.0 if progress.incumbent.best.feasible else inf, Method.SEARCH))
    elif progress.options.method is Method.AUTO:
        time_budget.auto()
    elif progress.options.method is Method.SEARCH:
        time_budget.search_only()
    else:
        time_budget.model_only()


def _watch(progress: Progress, stop: threading.Event) -> None:
    """Ends the job when told to, and passes on its bound as that rises."""
    published = 0.0
    try:
        while not (progress.finished.wait(_WATCH_SECONDS) or stop.is_set()):
            if time.monotonic() > published + _BOUND_SECONDS:
                published = time.monotonic()
                progress.publish()
    finally:
        progress.finished.set()
