"""From a VROOM problem to its answer, by way of our request and its result."""

import time
from collections.abc import Iterator
from typing import Any

import orjson

from combiroute.formats.vroom import travel
from combiroute.formats.vroom.errors import NoRouteError, TooLargeError, fault_at
from combiroute.formats.vroom.model import Problem, Step, Vehicle
from combiroute.formats.vroom.reading.schema import load_problem
from combiroute.formats.vroom.translation import translate, vehicle_names
from combiroute.formats.vroom.writing.answer import ComputingTimes, write_answer
from combiroute.formats.vroom.writing.hard_times import punctual_times
from combiroute.formats.vroom.writing.itinerary import Call, itinerary, places_of
from combiroute.formats.vroom.writing.route import write_route
from combiroute.formats.vroom.writing.soft_times import least_violating_times
from combiroute.roads.routers.directory import Routers
from combiroute.roads.travel import RoadTravel
from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.schemas.faults import Fault, InvalidInputError
from combiroute.schemas.limits import Limits
from combiroute.schemas.request import Request, load_request
from combiroute.schemas.result import Json

# Our other warnings speak of fields and matrices that VROOM's client did not send.
_PASSED_ON = ("no_distances", "far_from_road", "off_road", "no_geometry")

_Route = tuple[Vehicle, list[Call], list[int]]


class Exchange:
    """The caller solves `request`, which is our JSON, and gives `answer` its result.

    Plan mode has neither. Both steps raise `InvalidInputError` or one of `ROUTING_ERRORS`.
    """

    def __init__(self, data: Any, limits: Limits, routers: Routers) -> None:
        self._began, self._routers = time.monotonic(), routers
        problem = load_problem(data, limits)
        if problem.routed_profiles or problem.options.geometry:
            travel.require_router(routers)
        self._problem = problem = travel.complete_matrices(problem, routers)
        self.request: bytes | None = None
        if not problem.options.plan_mode:
            self.request = orjson.dumps(our_request(problem, limits, routers))
        self._loaded = time.monotonic()

    def answer(self, result: bytes | None = None) -> Json:
        problem, routers = self._problem, self._routers
        ours = orjson.loads(result or b"{}")
        timed = list(_solved_routes(problem, ours) if ours else _planned_routes(problem, routers))
        routes = [write_route(problem, *route) for route in timed]
        solved = time.monotonic()
        if problem.options.geometry:
            for route, line in zip(routes, _lines(problem, routers, timed, ours), strict=True):
                route |= {"geometry": line} if line else {}
        times = ComputingTimes(
            self._loaded - self._began, solved - self._loaded, time.monotonic() - solved
        )
        warnings = [notice for notice in ours.get("warnings", ()) if notice["code"] in _PASSED_ON]
        return write_answer(problem, routes, times) | ({"warnings": warnings} if warnings else {})


def our_request(problem: Problem, limits: Limits, routers: Routers) -> Json:
    """Checked, as is the plan in its `steps`. It raises what `Exchange` does."""
    problem = travel.complete_matrices(problem, routers)
    request = translate(problem, limits)
    if problem.routed_profiles and (count := len(request["locations"])) > limits.max_road_locations:
        detail = f"There are {count:,} places; the limit on roads is {limits.max_road_locations:,}."
        raise fault_at((), detail, TooLargeError)
    try:
        loaded = load_request(request, limits)
    except InvalidInputError as error:
        raise InvalidInputError(_relocated(problem, fault) for fault in error.errors) from None
    # Without roads here, the request is meant for another machine.
    if loaded.problem.initial_routes and (limits.road_profiles or not loaded.on_roads):
        _check_steps(loaded, routers)
    return request


def _relocated(problem: Problem, fault: Fault) -> Fault:
    """A fault that only our own limits find, at the vehicle or task that has it."""
    match fault["pointer"].split("/")[1:]:
        case ["vehicles", at, *_]:
            return fault_at(("vehicles", at), fault["detail"]).errors[0]
        case ["stops", at, *_]:
            return fault_at(list(problem.paths.values())[int(at)], fault["detail"]).errors[0]
    return Fault(pointer="", detail=fault["detail"])


def _check_steps(request: Request, routers: Routers) -> None:
    plan = request.problem.initial_routes
    if request.on_roads:
        try:
            request = RoadTravel(request, routers).with_legs_of(plan)
        except InvalidInputError as error:
            raise NoRouteError(error.errors[0]["detail"]) from None
    if violations := evaluate(request.problem, plan).violations:
        at = violations[0].vehicle
        path = ("vehicles",) if at is None else ("vehicles", at, "steps")
        raise fault_at(path, f"Not a valid route to start from. {violations[0].detail}")


def _planned_routes(problem: Problem, routers: Routers) -> Iterator[_Route]:
    for at, vehicle in enumerate(problem.vehicles):
        if all(step.type in ("start", "end") for step in vehicle.steps):
            continue
        places = places_of(vehicle, vehicle.steps, problem.tasks)
        if problem.routed_profiles:
            legs = travel.road_legs(vehicle, places, routers)
        else:
            legs = travel.matrix_legs(problem, vehicle, places)
        calls = itinerary(vehicle, vehicle.steps, problem.tasks, legs)
        times = least_violating_times([call.slot for call in calls])
        if times is None:
            detail = "No timing keeps every service_at, service_after and service_before."
            raise fault_at(("vehicles", at, "steps"), detail)
        yield vehicle, calls, times


def _solved_routes(problem: Problem, result: Json) -> Iterator[_Route]:
    for entry in result["unassigned"]:
        if entry["reason"] == "unreachable":
            raise NoRouteError(f"No route is found to {entry['stop']}. {entry['detail']}")
    vehicles = vehicle_names(problem)
    for route in result["routes"]:
        vehicle = vehicles[route["vehicle"]]
        steps = [step for visit in route["visits"] if (step := _step(problem, visit))]
        if problem.routed_profiles:
            legs = travel.driven_legs(route["visits"])
        else:
            legs = travel.matrix_legs(problem, vehicle, places_of(vehicle, steps, problem.tasks))
        calls = itinerary(vehicle, steps, problem.tasks, legs)
        yield vehicle, calls, punctual_times([call.slot for call in calls])


def _step(problem: Problem, visit: Json) -> Step | None:
    if visit["type"] == "stop":
        task = problem.tasks[visit["stop"]]
        return Step(task.type, task.id)
    return Step("break", int(visit["break"])) if visit["type"] == "break" else None


def _lines(
    problem: Problem, routers: Routers, timed: list[_Route], result: Json
) -> list[str | None]:
    if problem.routed_profiles and not problem.options.plan_mode:
        return [route.get("geometry") for route in result["routes"]]
    return [
        travel.geometry(vehicle, [call.place for call in calls if call.place], routers)
        for vehicle, calls, _ in timed
    ]
