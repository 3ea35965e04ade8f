"""Results and evaluations as plain data. `schemas.answers` describes the same shapes."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from combiroute.routing.evaluation.clock_times import on_the_clock
from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.evaluation.reports import (
    Evaluation,
    RouteReport,
    Violation,
    Visit,
    VisitType,
)
from combiroute.routing.evaluation.result import Notice, Result
from combiroute.routing.model.problem import Objective, Problem, Vehicle
from combiroute.schemas.instants import instant_of
from combiroute.schemas.notices import lateness_notices
from combiroute.schemas.request import Request

Json = dict[str, Any]

# Looking an enum's members up for every visit would be a tenth of the work.
_TYPE_NAMES = {kind: kind.value for kind in VisitType}
_MAY_WAIT = (VisitType.STOP, VisitType.RELOAD)


def dump_result(request: Request, result: Result) -> Json:
    problem, result = request.problem, _as_stated(request, result)
    evaluation = result.evaluation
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
        "summary": asdict(evaluation.summary),
        "routes": [_route(request, route) for route in _in_fleet_order(problem, evaluation.routes)],
        "unassigned": [
            {
                "stop": problem.stops[left.stop].id,
                "reason": left.reason.value,
                "detail": left.detail,
            }
            | _metadata(request, left.stop)
            for left in result.unassigned
        ],
        "warnings": _warnings(request, evaluation, result.warnings),
        "solver": {
            "method": result.method.value,
            "seconds": result.seconds,
            "unimproved_seconds": result.unimproved_seconds,
        },
    }


def _as_stated(request: Request, result: Result) -> Result:
    """With every time on the request's clock."""
    problem, bound = request.problem, result.lower_bound
    shown = shown_evaluation(request, result.evaluation)
    if bound is not None and shown.feasible and bound == result.value:
        bound = shown.value
    elif bound is not None:
        bound = problem.clock(bound) if problem.objective is Objective.MAKESPAN else bound
        bound = min(bound, shown.value) if shown.feasible else bound
    return replace(result, evaluation=shown, lower_bound=bound)


def shown_evaluation(request: Request, evaluation: Evaluation) -> Evaluation:
    stated = request.stated or request.problem
    if request.problem.offsets:
        evaluation = evaluate(stated, evaluation.plan)
    return on_the_clock(stated, evaluation)


def dump_evaluation(request: Request, evaluation: Evaluation) -> Json:
    problem, evaluation = request.problem, shown_evaluation(request, evaluation)
    warnings = _warnings(request, evaluation)
    return {
        "feasible": evaluation.feasible,
        "violations": [_violation(problem, violation) for violation in evaluation.violations],
        "objective": {"name": problem.objective.value, "value": evaluation.value},
        "units": asdict(problem.units),
        "summary": asdict(evaluation.summary),
        "routes": [_route(request, route) for route in evaluation.routes],
    } | ({"warnings": warnings} if warnings else {})


def _in_fleet_order(problem: Problem, routes: Sequence[RouteReport]) -> list[RouteReport]:
    """Puts the copies that pins split off back among their vehicle's others."""
    first = {vehicle.id: at for at, vehicle in reversed(list(enumerate(problem.vehicles)))}
    return sorted(routes, key=lambda route: (first[problem.vehicles[route.vehicle].id], route.copy))


def _number(value: float | None) -> float | None:
    """A solver's figure may be a NumPy scalar, which is not JSON."""
    return None if value is None else float(value)


def _warnings(request: Request, evaluation: Evaluation, found: Sequence[Notice] = ()) -> list[Json]:
    notices = (*request.warnings, *lateness_notices(request.problem, evaluation), *found)
    return [asdict(notice) for notice in notices]


def _route(request: Request, route: RouteReport) -> Json:
    problem = request.problem
    vehicle = problem.vehicles[route.vehicle]
    data: Json = {
        "vehicle": vehicle.id,
        "copy": route.copy,
        "stops": [problem.stops[stop].id for stop in route.stops],
    }
    if vehicle.reload or route.reloads:
        data["reloads"] = [
            {"after": problem.stops[stop].id, "location": problem.network.location_ids[location]}
            for stop, location in route.reloads
        ]
    if route.layout is not None:
        data["layout"] = vehicle.layouts[route.layout].id
    if vehicle.compartments:
        data["compartments"] = {
            compartment.id: None if use is None else problem.commodities[use].id
            for compartment, use in zip(vehicle.compartments, route.compartments, strict=True)
        }
    return data | {
        "distance": route.distance,
        "cost": route.cost,
        "departure": route.departure,
        "end": route.end,
        "duration": route.duration,
        "visits": [_visit(request, vehicle, visit) for visit in route.visits],
    }


def _visit(request: Request, vehicle: Vehicle, visit: Visit) -> Json:
    problem = request.problem
    data: Json = {"type": _TYPE_NAMES[visit.type]}
    if visit.stop is not None:
        data["stop"] = problem.stops[visit.stop].id
    if visit.rest is not None:
        data["break"] = vehicle.breaks[visit.rest].id
    data["location"] = problem.network.location_ids[visit.location]
    data["arrival"] = visit.arrival
    if visit.type in _MAY_WAIT:
        data["waiting"] = visit.waiting
    if visit.late:
        data["late"] = visit.late
    if visit.setup:
        data["setup"] = visit.setup
    data["departure"] = visit.departure
    if request.start_time:
        data["arrival_at"] = instant_of(visit.arrival, request.start_time, problem.units)
        data["departure_at"] = instant_of(visit.departure, request.start_time, problem.units)
    if visit.distance is not None:
        data["distance"], data["travel_time"] = visit.distance, visit.travel_time
    if visit.stop is not None:
        data |= _exchange(problem, visit.stop)
    data["load"] = _amounts(problem, visit.load)
    return data | _metadata(request, visit.stop) if request.metadata else data


def _exchange(problem: Problem, index: int) -> Json:
    stop = problem.stops[index]
    data: Json = {
        "delivery": _amounts(problem, stop.delivery),
        "pickup": _amounts(problem, stop.pickup),
    }
    if shipment := problem.shipment_of.get(index):
        data["pickup" if index == shipment.pickup else "delivery"] = _amounts(
            problem, shipment.amount
        )
        data["shipment"] = shipment.id
    return data


def _metadata(request: Request, stop: int | None) -> Json:
    stated = stop is not None and request.metadata.get(stop)
    return {"metadata": stated} if stated else {}


def _amounts(problem: Problem, amounts: Sequence[float]) -> dict[str, float]:
    return dict(zip(problem.commodity_ids, amounts, strict=True))


def _violation(problem: Problem, violation: Violation) -> Json:
    data: Json = {"code": violation.code.value}
    if violation.route is not None:
        data["route"] = violation.route
    if violation.vehicle is not None:
        data["vehicle"] = problem.vehicles[violation.vehicle].id
        if violation.copy is not None:
            data["copy"] = violation.copy
        if violation.rest is not None:
            data["break"] = problem.vehicles[violation.vehicle].breaks[violation.rest].id
    if violation.stop is not None:
        data["stop"] = problem.stops[violation.stop].id
    if violation.commodity is not None:
        data["commodity"] = problem.commodities[violation.commodity].id
    return data | {"excess": violation.excess, "detail": violation.detail}
