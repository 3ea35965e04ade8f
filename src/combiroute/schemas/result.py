"""Results and evaluations as plain data. `schemas.answers` describes the same shapes."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from combiroute.routing.evaluation.reports import Evaluation, RouteReport, Violation, Visit
from combiroute.routing.evaluation.result import Result
from combiroute.routing.model.problem import Problem
from combiroute.schemas.instants import instant_of
from combiroute.schemas.request import Request

Json = dict[str, Any]


def dump_result(request: Request, result: Result) -> Json:
    problem = request.problem
    return {
        "status": result.status.value,
        "explanation": result.explanation,
        "objective": {
            "name": problem.objective.value,
            "value": _number(result.value),
            "lower_bound": _number(result.lower_bound),
            "gap": _number(result.gap),
        },
        "units": asdict(problem.units),
        "summary": asdict(result.evaluation.summary),
        "routes": [_route(request, route) for route in result.evaluation.routes],
        "unassigned": [
            {
                "stop": problem.stops[left.stop].id,
                "reason": left.reason.value,
                "detail": left.detail,
            }
            | _metadata(request, left.stop)
            for left in result.unassigned
        ],
        "warnings": [asdict(notice) for notice in (*request.warnings, *result.warnings)],
        "solver": {
            "method": result.method.value,
            "seconds": result.seconds,
            "unimproved_seconds": result.unimproved_seconds,
        },
    }


def dump_evaluation(request: Request, evaluation: Evaluation) -> Json:
    problem = request.problem
    return {
        "feasible": evaluation.feasible,
        "violations": [_violation(problem, violation) for violation in evaluation.violations],
        "objective": {"name": problem.objective.value, "value": evaluation.value},
        "units": asdict(problem.units),
        "summary": asdict(evaluation.summary),
        "routes": [_route(request, route) for route in evaluation.routes],
    } | ({"warnings": list(map(asdict, request.warnings))} if request.warnings else {})


def _number(value: float | None) -> float | None:
    """A solver's figure may be a NumPy scalar, which is not JSON."""
    return None if value is None else float(value)


def _route(request: Request, route: RouteReport) -> Json:
    problem = request.problem
    return {
        "vehicle": problem.vehicles[route.vehicle].id,
        "copy": route.copy,
        "stops": [problem.stops[stop].id for stop in route.stops],
        "distance": route.distance,
        "cost": route.cost,
        "departure": route.departure,
        "end": route.end,
        "duration": route.duration,
        "visits": [_visit(request, visit) for visit in route.visits],
    }


def _visit(request: Request, visit: Visit) -> Json:
    problem = request.problem
    stop = None if visit.stop is None else problem.stops[visit.stop]
    data: Json = {"type": visit.type.value}
    if stop:
        data["stop"] = stop.id
    data["location"] = problem.network.location_ids[visit.location]
    data["arrival"] = visit.arrival
    if stop:
        data["waiting"] = visit.waiting
    data["departure"] = visit.departure
    if request.start_time:
        data["arrival_at"] = instant_of(visit.arrival, request.start_time, problem.units)
        data["departure_at"] = instant_of(visit.departure, request.start_time, problem.units)
    if stop:
        data["delivery"] = _amounts(problem, stop.delivery)
        data["pickup"] = _amounts(problem, stop.pickup)
    data["load"] = _amounts(problem, visit.load)
    return data | _metadata(request, visit.stop)


def _metadata(request: Request, stop: int | None) -> Json:
    return {"metadata": request.metadata[stop]} if stop in request.metadata else {}


def _amounts(problem: Problem, amounts: Sequence[float]) -> dict[str, float]:
    return {kind.id: amount for kind, amount in zip(problem.commodities, amounts, strict=True)}


def _violation(problem: Problem, violation: Violation) -> Json:
    data: Json = {"code": violation.code.value}
    if violation.route is not None:
        data["route"] = violation.route
    if violation.vehicle is not None:
        data["vehicle"] = problem.vehicles[violation.vehicle].id
    if violation.stop is not None:
        data["stop"] = problem.stops[violation.stop].id
    if violation.commodity is not None:
        data["commodity"] = problem.commodities[violation.commodity].id
    return data | {"excess": violation.excess, "detail": violation.detail}
