"""Solves a problem by the method that its options name."""

import threading
from collections.abc import Callable
from functools import cache

import numpy as np

from combiroute.routing.exact import route_model
from combiroute.routing.exact.claims import Bound, Claim, GaveUp, TooLargeError
from combiroute.routing.exact.proof import Proof, Record
from combiroute.routing.incumbent import Incumbent
from combiroute.routing.isolation import Child
from combiroute.routing.network import Network
from combiroute.routing.options import Method, Options
from combiroute.routing.problem import Problem, Stop, Vehicle
from combiroute.routing.result import Result
from combiroute.routing.standing import Standing


def solve(
    problem: Problem,
    options: Options,
    on_update: Callable[[Result], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """`on_update` gets each better plan or bound, from any thread but one call at a time."""
    warm_up()
    standing = Standing(problem, options, on_update)
    standing.incumbent.offer(problem.initial_routes, Method.SEARCH)
    if not problem.stops:
        standing.accept(Bound(0.0 if standing.incumbent.best.feasible else np.inf, Method.SEARCH))
        return standing.result()

    def work(send: Callable[[Claim], None]) -> None:
        try:
            route_model.prove(Proof(problem, standing.incumbent.best, standing.record, send))
        except TooLargeError as error:
            send(GaveUp(str(error)))

    with Child(work) as child:
        for claim in child.messages(standing.started + options.time_limit_seconds, stop):
            standing.accept(claim)
    if child.failure:
        standing.warn("proof_failed", f"The proof was abandoned: {child.failure}.")
    return standing.result()


@cache
def warm_up() -> None:
    """Compiles or loads every kernel, which must not happen on a job's clock or in a child."""
    network = Network(("depot",), np.zeros((1, 2)))
    problem = Problem(network, (Vehicle("van", 0, 0),), (Stop("stop", 0),))
    route_model.prove(Proof(problem, Incumbent(problem).best, Record(), lambda claim: None))
