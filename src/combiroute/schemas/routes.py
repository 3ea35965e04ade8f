"""Routes that a client states: `initial_routes`, and the plan to evaluate."""

from collections.abc import Iterator
from typing import Any

from marshmallow import ValidationError

from combiroute.routing.model.pins import on_split_vehicles
from combiroute.routing.model.plan import Plan, Route
from combiroute.routing.model.problem import Problem
from combiroute.schemas.faults import Finding
from combiroute.schemas.fields import scope
from combiroute.schemas.fields.structure import Fields, Items, Object, StrictSchema
from combiroute.schemas.fields.values import Ignored, Reference, References, Whole, about

# A plan may break rules by repeating stops and vehicles, but not without bound.
_ROOM = 2


class PlannedReloadSchema(StrictSchema):
    after = Reference("stop", "The stop of this route that it follows.", required=True)
    location = Reference("location", required=True)

    def build(self, valid: Fields) -> tuple[int, int]:
        return valid["after"], valid["location"]


class PlannedRouteSchema(StrictSchema):
    vehicle = Reference("vehicle", required=True)
    copy = Whole("Which of the vehicle's `count`. By default the next free.", 1, allow_none=True)
    stops = References(
        "stop", lambda limits: _ROOM * limits.max_stops, "In visiting order.", required=True
    )
    reloads = Items(
        Object(PlannedReloadSchema),
        "reloads",
        lambda limits: limits.max_stops,
        allow_none=True,
        metadata=about("Where it reloads, between two of its stops."),
    )
    distance = Ignored()
    cost = Ignored()
    departure = Ignored()
    end = Ignored()
    duration = Ignored()
    visits = Ignored()
    layout = Ignored()
    compartments = Ignored()
    geometry = Ignored()

    def conflicts(self, valid: Fields, raw: Fields) -> Iterator[Finding]:
        if not valid.get("reloads") or "stops" not in valid or -1 in valid["stops"]:
            return
        on_route, followed = set(valid["stops"]), set()
        for index, (stop, _) in enumerate(valid["reloads"]):
            if stop not in on_route:
                yield Finding(("reloads", index, "after"), "Is not among this route's stops.")
            elif stop in followed:
                yield Finding(("reloads", index, "after"), "Another reload follows this stop.")
            followed.add(stop)

    def build(self, valid: Fields) -> Route:
        return Route(
            valid["vehicle"], valid["stops"], valid.get("copy"), valid.get("reloads") or ()
        )


class Routes(Items):
    def __init__(self, description: str, **kwargs: Any) -> None:
        super().__init__(
            Object(PlannedRouteSchema),
            "routes",
            lambda limits: _ROOM * limits.max_vehicles,
            metadata=about(description),
            **kwargs,
        )

    def check_length(self, value: Any) -> None:
        super().check_length(value)
        lists = (scope.member(route, "stops") for route in value)
        visits = sum(len(stops) for stops in lists if isinstance(stops, list))
        most = _ROOM * scope.current.get().limits.max_stops
        if visits > most:
            raise ValidationError(f"The routes list {visits:,} stops; the limit is {most:,}.")


def plan_of(problem: Problem, routes: list[Fields]) -> Plan:
    """The plan in the `routes` of one of the problem's own results."""
    vehicles = {vehicle.id: index for index, vehicle in enumerate(problem.vehicles)}
    stops = {stop.id: index for index, stop in enumerate(problem.stops)}
    places = {name: index for index, name in enumerate(problem.network.location_ids)}
    plan = tuple(
        Route(
            vehicles[route["vehicle"]],
            tuple(stops[stop] for stop in route["stops"]),
            route["copy"],
            tuple((stops[it["after"]], places[it["location"]]) for it in route.get("reloads", ())),
        )
        for route in routes
    )
    return on_split_vehicles(problem, plan)
