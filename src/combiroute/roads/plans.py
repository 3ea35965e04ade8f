"""Checking a plan, on roads or not."""

from combiroute.roads.routers.directory import Routers
from combiroute.roads.travel import RoadTravel
from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.model.plan import Plan
from combiroute.schemas.faults import InvalidInputError
from combiroute.schemas.request import Request
from combiroute.schemas.result import Json, dump_evaluation


def evaluation_of(request: Request, plan: Plan, routers: Routers, *, geometry: bool = True) -> Json:
    """The answer to `{problem, routes}`. Raises `RouterError` or `InvalidInputError`."""
    if not request.on_roads:
        return dump_evaluation(request, evaluate(request.problem, plan))
    travel = RoadTravel(request, routers)
    try:
        request = travel.with_legs_of(plan)
    except InvalidInputError as error:
        raise InvalidInputError(
            fault | {"pointer": f"/problem{fault['pointer']}"} for fault in error.errors
        ) from None
    answer = dump_evaluation(request, evaluate(request.problem, plan))
    if geometry:
        travel.draw(answer)
    return answer
