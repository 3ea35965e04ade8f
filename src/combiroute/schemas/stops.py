"""The request's commodities and stops."""

from collections.abc import Iterator

from combiroute.routing.model.problem import Commodity, Stop
from combiroute.schemas.faults import Finding, quoted
from combiroute.schemas.fields import scope
from combiroute.schemas.fields.structure import Fields, Items, StrictSchema
from combiroute.schemas.fields.times import Period
from combiroute.schemas.fields.values import (
    Amounts,
    Id,
    Number,
    Reference,
    References,
    Skills,
    Text,
    about,
    per_commodity,
)

_MAX_WINDOWS = 100


class CommoditySchema(StrictSchema):
    id = Id(required=True)
    unit = Text("A label, such as `kg`.", scope.MAX_ID_LENGTH, allow_none=True)
    handling_time = Number("The time to load or unload one unit at a stop.", load_default=0.0)
    unit_weight = Number("One unit's share of `max_payload`.", load_default=0.0)

    def build(self, valid: Fields) -> Commodity:
        return Commodity(**valid)


class StopSchema(StrictSchema):
    id = Id(required=True)
    location = Reference("location", "By default, the location with the stop's own id.")
    delivery = Amounts("What is brought here from the vehicle's start.")
    pickup = Amounts("What is collected here, and carried to the route's end.")
    service_time = Number("Time spent here, on top of handling.", load_default=0.0)
    time_windows = Items(
        Period(),
        "time windows",
        lambda _: _MAX_WINDOWS,
        allow_none=True,
        metadata=about("Service must begin within one of these `[from, to]`, ends included."),
    )
    skills = Skills("The vehicle must have all of these.")
    allowed_vehicles = References(
        "vehicle",
        lambda limits: limits.max_vehicles,
        "Only these may serve it. An empty list allows none.",
        allow_none=True,
    )
    penalty = Number("Lets the stop be skipped, for this much of the objective.", allow_none=True)

    def conflicts(self, valid: Fields, raw: Fields) -> Iterator[Finding]:
        places = scope.current.get().ids.get("location")
        if places and "location" not in raw and "id" in valid and valid["id"] not in places:
            detail = f"Required, since no location has the stop's id {quoted(valid['id'])}."
            yield Finding(("location",), detail, valid["id"], places)

    def build(self, valid: Fields) -> Stop:
        places = scope.current.get().ids.get("location", {})
        allowed, windows = valid.get("allowed_vehicles"), valid.get("time_windows") or ()
        return Stop(
            id=valid["id"],
            location=valid.get("location", places.get(valid["id"], -1)),
            delivery=per_commodity(valid.get("delivery")),
            pickup=per_commodity(valid.get("pickup")),
            service_time=valid["service_time"],
            time_windows=tuple([(max(opens, 0.0), closes) for opens, closes in windows]),
            skills=frozenset(valid.get("skills") or ()),
            allowed_vehicles=None if allowed is None else frozenset(allowed),
            penalty=valid.get("penalty"),
        )
