"""Routes that a client states: `initial_routes`, and the plan to evaluate."""

from typing import Any

from marshmallow import ValidationError

from combiroute.routing.model.plan import Route
from combiroute.schemas.fields import scope
from combiroute.schemas.fields.structure import Fields, Items, Object, StrictSchema
from combiroute.schemas.fields.values import Reference, References, Whole, about

# A plan may break rules by repeating stops and vehicles, but not without bound.
_ROOM = 2


class PlannedRouteSchema(StrictSchema):
    vehicle = Reference("vehicle", required=True)
    copy = Whole("Which of the vehicle's `count`. By default the next free.", 1, allow_none=True)
    stops = References(
        "stop", lambda limits: _ROOM * limits.max_stops, "In visiting order.", required=True
    )

    def build(self, valid: Fields) -> Route:
        return Route(**valid)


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
