"""The examples in the OpenAPI document. The answers' figures come from the evaluator."""

from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.evaluation.result import Result, Status
from combiroute.routing.model.options import Method
from combiroute.schemas.request import load_plan_to_evaluate
from combiroute.schemas.result import Json, dump_evaluation, dump_result

REQUEST: Json = {
    "name": "Two villages",
    "commodities": [{"id": "passengers"}, {"id": "goods", "unit": "kg"}],
    "locations": [
        {"id": "base", "x": 0, "y": 0},
        {"id": "north", "x": 0, "y": 30},
        {"id": "east", "x": 40, "y": 0},
    ],
    "vehicles": [
        {"id": "bus", "start": "base", "capacity": {"passengers": 12, "goods": 500}, "speed": 60}
    ],
    "stops": [
        {"id": "north", "delivery": {"passengers": 4}, "pickup": {"goods": 300}},
        {"id": "east", "delivery": {"goods": 400}, "pickup": {"passengers": 6}},
    ],
    "options": {"time_limit_seconds": 5},
}


def _with_route(*stops: str) -> Json:
    return {"problem": REQUEST, "routes": [{"vehicle": "bus", "stops": list(stops)}]}


PLAN_TO_EVALUATE = _with_route("north", "east")
_request, _overloaded = load_plan_to_evaluate(PLAN_TO_EVALUATE)
EVALUATION = dump_evaluation(_request, evaluate(_request.problem, _overloaded))

_best = evaluate(_request.problem, load_plan_to_evaluate(_with_route("east", "north"))[1])
RESULT = dump_result(_request, Result(Status.OPTIMAL, _best, _best.value, Method.ROUTE_MODEL, 0.05))

QUEUED_JOB: Json = {
    "id": "6f1c2a9be0d84f57a3c1d27e5b904c68",
    "name": REQUEST["name"],
    "status": "queued",
    "stage": None,
    "created_at": "2030-05-17T06:30:00.000Z",
    "started_at": None,
    "finished_at": None,
    "attempts": 0,
    "progress": None,
    "error": None,
    "notice": None,
}
JOB = QUEUED_JOB | {
    "status": "succeeded",
    "started_at": "2030-05-17T06:30:00.010Z",
    "finished_at": "2030-05-17T06:30:00.070Z",
    "attempts": 1,
    "progress": {"value": _best.value, "lower_bound": _best.value, "gap": 0.0, "seconds": 0.05},
}
