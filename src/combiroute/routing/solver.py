"""Solves a problem by the method that its options name."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from math import inf

from combiroute.routing.exact import kernels
from combiroute.routing.exact.claims import Bound
from combiroute.routing.methods import unsupported
from combiroute.routing.options import Method, Options
from combiroute.routing.problem import Problem
from combiroute.routing.result import Result
from combiroute.routing.search import driver
from combiroute.routing.standing import Standing
from combiroute.routing.timeshare import Timeshare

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
    standing = Standing(problem, options, on_update)
    standing.incumbent.offer(problem.initial_routes, Method.SEARCH)
    with ThreadPoolExecutor(1) as pool:
        watcher = pool.submit(_watch, standing, stop)
        try:
            _spend_time(standing)
        finally:
            standing.finished.set()
        watcher.result()
    if standing.infeasible and not stop.is_set():
        Timeshare(standing).best_partial_plan(stop)
    standing.publish()
    return standing.result()


@cache
def warm_up() -> None:
    """Compiles or loads every kernel, which must not happen on a job's clock or in a child."""
    driver.warm_up()
    kernels.warm_up()


def _spend_time(standing: Standing) -> None:
    timeshare = Timeshare(standing)
    if standing.infeasible:
        return
    if not standing.problem.stops:
        standing.accept(Bound(0.0 if standing.incumbent.best.feasible else inf, Method.SEARCH))
    elif standing.options.method is Method.AUTO:
        timeshare.auto()
    elif standing.options.method is Method.SEARCH:
        timeshare.search_only()
    else:
        timeshare.model_only()


def _watch(standing: Standing, stop: threading.Event) -> None:
    """Ends the job when told to, and passes on its bound as that rises."""
    published = 0.0
    try:
        while not (standing.finished.wait(_WATCH_SECONDS) or stop.is_set()):
            if time.monotonic() > published + _BOUND_SECONDS:
                published = time.monotonic()
                standing.publish()
    finally:
        standing.finished.set()
