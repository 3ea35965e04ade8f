"""The request's commodities and stops."""

from collections.abc import Iterator
from typing import NamedTuple

from combiroute.routing.model.pins import Pin
from combiroute.routing.model.problem import Commodity, Stop
from combiroute.schemas.faults import Finding, quoted
from combiroute.schemas.fields import scope
from combiroute.schemas.fields.structure import Fields, Object, StrictSchema
from combiroute.schemas.fields.times import Time, Windows
from combiroute.schemas.fields.values import (
    Amounts,
    Id,
    Number,
    Reference,
    References,
    Skills,
    Table,
    Text,
    per_commodity,
)
from combiroute.schemas.pins import PinSchema

_MAX_TYPES = 100
MAX_METADATA_KEYS = 100
MAX_METADATA_LENGTH = 10_000


class StatedStop(NamedTuple):
    """A stop, and what the request says of it that no solver reads."""

    stop: Stop
    pin: Pin | None
    metadata: dict[str, str] | None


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
    time_windows = Windows("Set-up or service must begin within one of these `[from, to]`.")
    setup_time = Number("Spent before service, on coming from another location.", load_default=0.0)
    service_time_by_type = Table("`service_time`, by vehicle `type`.", Number(""), _MAX_TYPES)
    setup_time_by_type = Table("`setup_time`, by vehicle `type`.", Number(""), _MAX_TYPES)
    release_time = Time("The trip that visits it may not leave the start, or reload, before this.")
    skills = Skills("The vehicle must have all of these.")
    allowed_vehicles = References(
        "vehicle",
        lambda limits: limits.max_vehicles,
        "Only these may serve it. An empty list allows none.",
        allow_none=True,
    )
    penalty = Number("Lets the stop be skipped, for this much of the objective.", allow_none=True)
    pinned_to = Object(PinSchema, allow_none=True)
    metadata = Table(
        "Text that is echoed on its visit.", Text("", MAX_METADATA_LENGTH), MAX_METADATA_KEYS
    )

    def conflicts(self, valid: Fields, raw: Fields) -> Iterator[Finding]:
        places = scope.current.get().ids.get("location")
        if places and "location" not in raw and "id" in valid and valid["id"] not in places:
            detail = f"Required, since no location has the stop's id {quoted(valid['id'])}."
            yield Finding(("location",), detail, valid["id"], places)

    def build(self, valid: Fields) -> StatedStop:
        places = scope.current.get().ids.get("location", {})
        allowed = valid.get("allowed_vehicles")
        stop = Stop(
            id=valid["id"],
            location=valid.get("location", places.get(valid["id"], -1)),
            delivery=per_commodity(valid.get("delivery")),
            pickup=per_commodity(valid.get("pickup")),
            service_time=valid["service_time"],
            time_windows=valid.get("time_windows") or (),
            skills=frozenset(valid.get("skills") or ()),
            allowed_vehicles=None if allowed is None else frozenset(allowed),
            penalty=valid.get("penalty"),
            setup_time=valid["setup_time"],
            release_time=valid.get("release_time") or 0.0,
            service_time_by_type=tuple((valid.get("service_time_by_type") or {}).items()),
            setup_time_by_type=tuple((valid.get("setup_time_by_type") or {}).items()),
        )
        return StatedStop(stop, valid.get("pinned_to"), valid.get("metadata"))
