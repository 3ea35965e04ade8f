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
from combiroute.routing.exact.common.pooling import pooled
from combiroute.routing.exact.common.proof import Proof
from combiroute.routing.exact.common.trips import by_the_minute, by_trips, has_reloads
from combiroute.routing.exact.route_model import subsets
from combiroute.routing.exact.route_model.makespan import bisect_relaxation, least_makespan
from combiroute.routing.exact.route_model.model import RouteModel
from combiroute.routing.exact.route_model.walks.bound import bound_from_walks
from combiroute.routing.model.options import Method
from combiroute.routing.model.problem import Objective, Problem
from combiroute.routing.model.rules import Prover, takes

# Going through every set of stops is the surest way up to the first size. It is worth a glance up
# to the second, and further where pricing is slow.
TINY, SMALL = 9, 14
GLANCE_LABELS, GLANCE_ROUNDS = 2**17, 6
# Up to this many stops, whole routes settle a problem before a bound from legs is of any use.
FEW_STOPS = 25
# Labels multiply with each stop on a route, while capacity cuts get better.
LONG_ROUTE = 10
# Up to this many stops on such routes, the legs' cuts settle sooner than the walks would. On routes
# longer than the second figure they also say more.
LEGS_SUFFICE, LEGS_WIN = 100, 25
# Up to this many stops, a few rounds of those cuts give a bound long before the walks do.
QUICK_LEGS = 500
# Beyond this many stops, pricing takes tens of seconds, and is hopeless for long routes.
QUICK_ROUTES = 200
# Walks take time for each stop on a route and for each kind, and the bound from legs does not.
LONG_WALK, FEW_KINDS = 60, 3
# Stops times commodities. Beyond this, pricing with every load is slow to give a first bound, and
# beyond the second figure it outgrows its memory.
MANY_LOADS, MOST_LOADS = 70, 700

Step = Callable[[list[Kind], Proof], None]


def prove(proof: Proof, method: Method, unservable: Collection[int] = ()) -> None:
    """Raises `TooLargeError` if the last model that could be tried gave way."""
    problem, kinds = proof.problem, kinds_of(proof.problem)
    by_sets = method is not Method.ARC_FLOW and len(problem.stops) <= TINY
    if by_sets and _attempt([by_subsets], kinds, proof) is None:
        return
    if len(kinds) * len(problem.stops) ** 2 <= MAX_LEGS:
        proof.deflation = deflate(kinds, proof.best, unservable)
        kinds = kinds_of(proof.problem)
    failure = _attempt(_steps(kinds, proof, method), kinds, proof)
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


def in_reach(problem: Problem) -> bool:
    """Whether any model would take the problem on."""
    return len(problem.stops) <= MAX_STOPS


def _steps(kinds: list[Kind], proof: Proof, method: Method) -> list[Step]:
    problem, summary = proof.problem, proof.best.summary
    stops, routes = len(problem.stops), list[Step]([by_routes])
    is_plain = all(kind.is_plain for kind in kinds)
    if TINY < stops <= subsets.MAX_STOPS:
        prices_quickly = is_plain and not any(stop.time_windows for stop in problem.stops)
        glance = [] if stops > SMALL and prices_quickly else [glance_at_subsets]
        routes = [*glance, by_routes, by_subsets]
    if method is not Method.AUTO:
        return [by_legs] if method is Method.ARC_FLOW else routes
    route = summary.stops_served / max(summary.vehicles_used, 1)
    if stops > SMALL and route > LONG_ROUTE and only_load_matters(kinds):
        by_legs_alone = stops <= (MAX_STOPS_MERGED if route > LEGS_WIN else LEGS_SUFFICE)
        first = [] if by_legs_alone else [*_first_legs(kinds), bound_by_walks]
        return [*first, by_legs if stops <= MAX_STOPS_MERGED else bound_by_legs]
    first = [] if stops <= (FEW_STOPS if is_plain else TINY) else _bounds(kinds, route)
    loads = stops * len(problem.commodities)
    if stops > QUICK_ROUTES and (route > LONG_ROUTE or loads > MOST_LOADS):
        return [*first, by_legs]
    if loads > MANY_LOADS and problem.objective is Objective.MAKESPAN:
        first.append(bound_by_routes)
    return [*first, *routes, by_legs]


def _bounds(kinds: list[Kind], route: float) -> list[Step]:
    """The quickest come first, since the models may be stopped at any time."""
    problem = kinds[0].problem
    if problem.objective is Objective.MAKESPAN:
        return [bound_by_legs]
    walks: list[Step] = [bound_by_walks] if len(problem.stops) > SMALL else []
    if has_reloads(problem):
        return [bound_by_trips, *walks, bound_by_legs]
    prices_quickly = all(kind.is_plain for kind in kinds) and len(problem.stops) <= QUICK_ROUTES
    if prices_quickly and route <= LONG_ROUTE:
        return [glance_at_legs, glance_at_walks]
    if not walks or route > LONG_WALK or len(kinds) > FEW_KINDS:
        return [bound_by_legs, *walks]
    return [*_first_legs(kinds), *walks]


def _first_legs(kinds: list[Kind]) -> list[Step]:
    return [glance_at_legs] if len(kinds[0].problem.stops) <= QUICK_LEGS else []


def _relaxed(kinds: list[Kind], *, cut_at_reloads: bool) -> list[Kind]:
    """Of a problem that says in plain limits what legs and walks would otherwise overlook."""
    problem = pooled(kinds[0].problem)
    if cut_at_reloads and has_reloads(problem):
        problem = by_trips(by_the_minute(problem))
    return kinds if problem is kinds[0].problem else kinds_of(problem)


def glance_at_legs(kinds: list[Kind], proof: Proof) -> None:
    proof.method = Method.ARC_FLOW
    ArcFlow(_relaxed(kinds, cut_at_reloads=False), proof).bound(GLANCE_ROUNDS)


def glance_at_walks(kinds: list[Kind], proof: Proof) -> None:
    proof.method = Method.ROUTE_MODEL
    bound_from_walks(_relaxed(kinds, cut_at_reloads=True), proof, thorough=False)


def bound_by_walks(kinds: list[Kind], proof: Proof) -> None:
    proof.method = Method.ROUTE_MODEL
    bound_from_walks(_relaxed(kinds, cut_at_reloads=True), proof, thorough=True)


def bound_by_legs(kinds: list[Kind], proof: Proof) -> None:
    proof.method = Method.ARC_FLOW
    ArcFlow(_relaxed(kinds, cut_at_reloads=False), proof).bound()


def bound_by_trips(kinds: list[Kind], proof: Proof) -> None:
    bound_by_legs(_relaxed(kinds, cut_at_reloads=True), proof)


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


def glance_at_subsets(kinds: list[Kind], proof: Proof) -> None:
    proof.method = Method.ROUTE_MODEL
    subsets.best_by_subsets(kinds, proof, GLANCE_LABELS)


def by_routes(kinds: list[Kind], proof: Proof) -> None:
    proof.method = Method.ROUTE_MODEL
    model = RouteModel(kinds, proof.best)
    if proof.problem.objective is Objective.MAKESPAN:
        least_makespan(model, proof)
    else:
        model.minimise(proof.least_value(), penalties(proof.problem), duals=proof.duals)


_PROVERS: dict[Step, Prover] = {
    bound_by_legs: Prover.LEG_BOUND,
    glance_at_legs: Prover.LEG_BOUND,
    bound_by_trips: Prover.LEG_BOUND,
    bound_by_walks: Prover.WALK_BOUND,
    glance_at_walks: Prover.WALK_BOUND,
    bound_by_routes: Prover.ROUTE_MODEL,
    by_legs: Prover.ARC_FLOW,
    by_routes: Prover.ROUTE_MODEL,
    glance_at_subsets: Prover.ROUTE_MODEL,
    by_subsets: Prover.ROUTE_MODEL,
}
