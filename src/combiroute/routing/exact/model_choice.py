"""Chooses the models for a problem and runs them in turn."""

from collections.abc import Callable, Collection

from combiroute.routing.exact.arc_flow.model import (
    MAX_LEGS,
    MAX_STOPS,
    MAX_STOPS_MERGED,
    ArcFlow,
    only_load_matters,
)
from combiroute.routing.exact.common.claims import TooLargeError
from combiroute.routing.exact.common.deflation import Deflation, deflate
from combiroute.routing.exact.common.kinds import Kind, kinds_of, penalties
from combiroute.routing.exact.common.proof import Proof
from combiroute.routing.exact.common.trips import by_trips, has_reloads
from combiroute.routing.exact.route_model import subsets
from combiroute.routing.exact.route_model.makespan import bisect_relaxation, least_makespan
from combiroute.routing.exact.route_model.model import RouteModel
from combiroute.routing.model.options import Method
from combiroute.routing.model.problem import Objective, Problem
from combiroute.routing.model.rules import Prover, takes

# Up to this many stops, going through every set of them is quicker than a linear program.
TINY = 10
# Penalties and fixed costs of this many times a plan's travel begin to blur it.
HUGE_CHARGES = 100
# Up to this many stops, whole routes settle a problem before a bound from legs is of any use.
FEW_STOPS = 25
# Labels multiply with each stop on a route, while capacity cuts get better.
LONG_ROUTE = 10
# Stops times commodities. Beyond this, pricing with every load is slow to give a first bound.
MANY_LOADS = 70

Step = Callable[[list[Kind], Proof], None]


def prove(proof: Proof, method: Method, unservable: Collection[int] = ()) -> None:
    """Raises `TooLargeError` if the last model that could be tried gave way."""
    problem, kinds = proof.problem, kinds_of(proof.problem)
    is_tiny = method is not Method.ARC_FLOW and len(problem.stops) <= TINY
    if is_tiny and _attempt([by_subsets], kinds, proof) is None:
        return
    if _has_huge_charges(kinds, proof):
        proof.deflation = deflate(kinds, unservable)
        kinds = kinds_of(proof.problem)
    steps = [step for step in _steps(kinds, proof, method) if not (is_tiny and step is by_subsets)]
    failure = _attempt(steps, kinds, proof)
    proof.deflation = Deflation(problem)
    if failure is not None:
        raise TooLargeError(failure)


def _attempt(steps: list[Step], kinds: list[Kind], proof: Proof) -> str | None:
    """Returns why the last step did not complete the proof, if none did."""
    failure = "no model can express its rules"
    for step in (step for step in steps if takes(_PROVERS[step], proof.problem)):
        failure = "the rest of the gap is beyond its memory cap or its precision"
        try:
            step(kinds, proof)
        except TooLargeError as error:
            failure = str(error)
        if proof.complete:
            return None
    return failure


def _has_huge_charges(kinds: list[Kind], proof: Proof) -> bool:
    if len(kinds) * len(proof.problem.stops) ** 2 > MAX_LEGS:
        return False
    return not proof.best.feasible or proof.best.charges > HUGE_CHARGES * proof.best.travel


def in_reach(problem: Problem) -> bool:
    """Whether any model would take the problem on."""
    return len(problem.stops) <= MAX_STOPS


def _steps(kinds: list[Kind], proof: Proof, method: Method) -> list[Step]:
    problem, summary = proof.problem, proof.best.summary
    routes = [by_routes, by_subsets] if len(problem.stops) <= subsets.MAX_STOPS else [by_routes]
    if method is not Method.AUTO:
        return [by_legs] if method is Method.ARC_FLOW else routes
    first: list[Step] = [] if len(problem.stops) <= FEW_STOPS else [bound_by_legs]
    if first and has_reloads(problem) and problem.objective is not Objective.MAKESPAN:
        first.insert(0, bound_by_trips)
    if len(problem.stops) * len(problem.commodities) > MANY_LOADS:
        first.append(bound_by_routes)
    long_routes = summary.stops_served > LONG_ROUTE * summary.vehicles_used
    if long_routes and only_load_matters(kinds):
        return [by_legs] if len(problem.stops) <= MAX_STOPS_MERGED else [bound_by_legs]
    return [*first, *routes, by_legs]


def bound_by_legs(kinds: list[Kind], proof: Proof) -> None:
    proof.method = Method.ARC_FLOW
    ArcFlow(kinds, proof).bound()


def bound_by_trips(_kinds: list[Kind], proof: Proof) -> None:
    bound_by_legs(kinds_of(by_trips(proof.problem)), proof)


def bound_by_routes(kinds: list[Kind], proof: Proof) -> None:
    proof.method = Method.ROUTE_MODEL
    model = RouteModel(kinds, proof.best, loose=True)
    if proof.problem.objective is Objective.MAKESPAN:
        bisect_relaxation(model, proof)
    else:
        model.minimise(proof.least_value(), penalties(proof.problem))


def by_legs(kinds: list[Kind], proof: Proof) -> None:
    proof.method = Method.ARC_FLOW
    ArcFlow(kinds, proof).prove()


def by_subsets(kinds: list[Kind], proof: Proof) -> None:
    proof.method = Method.ROUTE_MODEL
    subsets.best_by_subsets(kinds, proof)


def by_routes(kinds: list[Kind], proof: Proof) -> None:
    proof.method = Method.ROUTE_MODEL
    model = RouteModel(kinds, proof.best)
    if proof.problem.objective is Objective.MAKESPAN:
        least_makespan(model, proof)
    else:
        model.minimise(proof.least_value(), penalties(proof.problem))


_PROVERS: dict[Step, Prover] = {
    bound_by_legs: Prover.LEG_BOUND,
    bound_by_trips: Prover.LEG_BOUND,
    bound_by_routes: Prover.ROUTE_MODEL,
    by_legs: Prover.ARC_FLOW,
    by_routes: Prover.ROUTE_MODEL,
    by_subsets: Prover.ROUTE_MODEL,
}
