"""The request's vehicles."""

from collections.abc import Iterator
from math import inf
from typing import Any

from combiroute.routing.model.network import DEFAULT_PROFILE
from combiroute.routing.model.problem import Vehicle
from combiroute.schemas.faults import Finding, quoted, unknown
from combiroute.schemas.fields import scope
from combiroute.schemas.fields.structure import Fields, Object, StrictSchema
from combiroute.schemas.fields.times import Period
from combiroute.schemas.fields.values import (
    Amounts,
    Flag,
    Id,
    Named,
    Number,
    Reference,
    References,
    Skills,
    Value,
    Whole,
    per_commodity,
)
from combiroute.schemas.fleet.holds import (
    MAX_COMPARTMENTS,
    MAX_LAYOUTS,
    CompartmentSchema,
    LayoutSchema,
    hold_conflicts,
)
from combiroute.schemas.fleet.pauses import MAX_BREAKS, BreakSchema, ReloadSchema, build_reload

# Distances are divided by speeds. This keeps every time, and every cost of time, far from overflow.
_SLOWEST = 1e-6
_MAX_ENDS = 100
_DEFAULT_ROAD_PROFILE = "car"
_LIMITS = (
    "max_distance",
    "max_trip_distance",
    "max_duration",
    "max_travel_time",
    "max_stops",
    "max_payload",
)


class Ends(Value):
    """A location or a list of them, loaded as a tuple.

    `null` is taken but not published: generated clients send it for whatever is nullable and unset.
    """

    def __init__(self, description: str) -> None:
        # openapi-generator cannot read one choice of types inside another.
        several = {"type": "array", "items": {}, "minItems": 1, "maxItems": _MAX_ENDS}
        super().__init__(description, {"anyOf": [{"type": "string"}, {"type": "integer"}, several]})
        self._one = Reference("location")
        self._several = References("location", lambda _: _MAX_ENDS, "", may_be_empty=False)

    def deserialize(self, value: Any, *_: Any, **__: Any) -> Any:
        return () if value is None else self.read(value)

    def read(self, value: Any) -> tuple[int, ...]:
        if isinstance(value, list):
            ends: Any = self._several.deserialize(value)
            return tuple(dict.fromkeys(ends))
        return (self._one.read(value),)


class CostsSchema(StrictSchema):
    fixed = Number("For using the vehicle at all.", load_default=0.0)
    per_distance = Number("Per unit of distance.", load_default=1.0)
    per_time = Number("Per unit of the route's duration.", load_default=0.0)
    per_travel_time = Number("Per unit of driving time.", load_default=0.0)
    per_service_time = Number("Per unit of set-up, service and handling.", load_default=0.0)

    def build(self, valid: Fields) -> Fields:
        return {
            "fixed_cost": valid["fixed"],
            "distance_cost": valid["per_distance"],
            "time_cost": valid["per_time"],
            "travel_time_cost": valid["per_travel_time"],
            "service_time_cost": valid["per_service_time"],
        }


class VehicleSchema(StrictSchema):
    id = Id(required=True)
    start = Reference("location", "Where it leaves from. Required, unless it has `open_start`.")
    open_start = Flag("Its route begins at its first stop.")
    end = Ends("A location, or a list of which the solver picks one. By default `start`.")
    open = Flag("Its route ends at its last stop.")
    type = Id(
        "Its key in the stops' `service_time_by_type` and `setup_time_by_type`.", allow_none=True
    )
    count = Whole("How many identical vehicles this entry stands for.", 1, load_default=1)
    capacity = Amounts("The size of each compartment. It cannot carry a commodity left out.")
    layouts = Named(
        LayoutSchema, "layouts", MAX_LAYOUTS, "In place of `capacity`. Each route gets one."
    )
    compartments = Named(
        CompartmentSchema,
        "compartments",
        MAX_COMPARTMENTS,
        "Each is given to one commodity for the whole route, and adds to `capacity`.",
    )
    speed = Number("Distance units per hour. Not with `durations`.", _SLOWEST, allow_none=True)
    speed_factor = Number("Its `durations` are divided by this.", _SLOWEST, load_default=1.0)
    profile = Id("Its entry in `matrices`, by default `default`. On roads, by default `car`.")
    costs = Object(CostsSchema)
    shift = Period("[earliest departure, latest end or `null`].", open_ended=True, allow_none=True)
    max_distance = Number("The longest route that it can make.", allow_none=True)
    max_trip_distance = Number("The longest stretch without a reload.", allow_none=True)
    max_duration = Number("The longest time from departure to end.", allow_none=True)
    max_travel_time = Number("The most time spent driving.", allow_none=True)
    max_stops = Whole("The most stops on its route.", allow_none=True)
    max_payload = Number("The most weight on board, by `unit_weight`.", allow_none=True)
    skills = Skills("What it offers to stops that ask for skills.")
    locked_stops = References(
        "stop",
        lambda limits: limits.max_stops,
        "The first stops of its route, in order. Needs a `count` of 1.",
        allow_none=True,
    )
    departed = Flag("It left when its shift began, and can load no more deliveries.")
    running_late = Flag("It may reach its `locked_stops` after their windows have closed.")
    reload = Object(ReloadSchema, allow_none=True)
    breaks = Named(BreakSchema, "breaks", MAX_BREAKS, "Taken in this order, if it is used.")

    def conflicts(self, valid: Fields, raw: Fields) -> Iterator[Finding]:
        yield from _end_conflicts(valid, raw)
        yield from hold_conflicts(raw)
        if raw.get("locked_stops") and valid.get("count", 1) > 1:
            detail = "Needs a count of 1. List the vehicle that has these stops on its own."
            yield Finding(("locked_stops",), detail)
        if valid.get("departed") and valid.get("shift") and valid["shift"][0] < 0:
            detail = "The vehicle departed before start_time. Set start_time to this or earlier."
            yield Finding(("shift", 0), detail)
        if "profile" in valid or "profile" not in raw:
            yield from _profile_conflicts(valid, raw)

    def build(self, valid: Fields) -> Vehicle:
        opens, closes = valid.get("shift") or (0.0, inf)
        usual = None if valid["open"] or valid["open_start"] else (valid["start"],)
        ends, start = valid.get("end", usual) or (), valid.get("start", 0)
        return Vehicle(
            id=valid["id"],
            start=start,
            end=ends[0] if ends else None,
            other_ends=ends[1:],
            open_start=valid["open_start"],
            type=valid.get("type"),
            layouts=valid.get("layouts") or (),
            compartments=valid.get("compartments") or (),
            capacity=per_commodity(valid.get("capacity")),
            count=valid["count"],
            speed=valid.get("speed"),
            speed_factor=valid["speed_factor"],
            profile=_profile(valid),
            shift_start=max(opens, 0.0),
            shift_end=closes,
            skills=frozenset(valid.get("skills") or ()),
            locked_stops=valid.get("locked_stops") or (),
            departed=valid["departed"],
            running_late=valid["running_late"],
            reload=build_reload(valid["reload"], start) if valid.get("reload") else None,
            breaks=valid.get("breaks") or (),
            **valid.get("costs", {}),
            **{name: valid[name] for name in _LIMITS if valid.get(name) is not None},
        )


def _end_conflicts(valid: Fields, raw: Fields) -> Iterator[Finding]:
    if valid.get("open") and raw.get("end") is not None:
        yield Finding(("open",), "Cannot be true together with an end. Leave out one of the two.")
    if valid.get("open_start") is False and "start" not in raw:
        yield Finding(("start",), "Required.")
    if valid.get("open_start") and "start" in raw:
        detail = "Cannot be true together with a start. Leave out one of the two."
        yield Finding(("open_start",), detail)
    if valid.get("open_start") and valid.get("reload") and not valid["reload"].get("locations"):
        yield Finding(("reload", "locations"), "Required, since the vehicle has no start.")


def _profile(valid: Fields) -> str:
    # The field has no default of its own, which generated clients could not give to an id.
    name: str = valid.get("profile", DEFAULT_PROFILE)
    return (
        _DEFAULT_ROAD_PROFILE if scope.current.get().on_roads and name == DEFAULT_PROFILE else name
    )


def _profile_conflicts(valid: Fields, raw: Fields) -> Iterator[Finding]:
    within, profile = scope.current.get(), _profile(valid)
    if within.on_roads:
        if (offered := within.limits.road_profiles) and profile not in offered:
            yield unknown("road profile", profile, offered, ("profile",))
    elif within.profiles is None:
        return
    elif profile in (within.profiles or [DEFAULT_PROFILE]):
        yield from _speed_conflicts(valid, raw, within.profiles.get(profile, False))
    else:
        yield unknown("matrix profile", profile, within.profiles, ("profile",))


def _speed_conflicts(valid: Fields, raw: Fields, has_durations: bool) -> Iterator[Finding]:
    has_speed = raw.get("speed") is not None
    if has_durations and has_speed:
        detail = "Cannot be given together with a durations matrix. Use speed_factor instead."
        yield Finding(("speed",), detail)
    if not has_durations and valid.get("speed_factor", 1) != 1:
        detail = "Applies to a durations matrix, and this vehicle has none. Use speed instead."
        yield Finding(("speed_factor",), detail)
    cause = scope.current.get().time_dependence
    if cause and not has_durations and not has_speed:
        detail = f"The vehicle needs a speed or a durations matrix, as {cause} depends on time."
        yield Finding(("speed",), detail)


def fleet_conflicts(vehicles: list[Any]) -> Iterator[Finding]:
    most = scope.current.get().limits.max_vehicles
    counts = [scope.member(vehicle, "count") for vehicle in vehicles]
    total = sum(count if type(count) in (int, float) and count > 1 else 1 for count in counts)
    if total > most:
        detail = f"There are {total:,.0f} vehicles, with copies counted; the limit is {most:,}."
        yield Finding(("vehicles",), detail)
    yield from _repeated_locks(vehicles)


def _repeated_locks(vehicles: list[Any]) -> Iterator[Finding]:
    stops = scope.current.get().ids.get("stop", {})
    locked: dict[str, int] = {}
    for index, vehicle in enumerate(vehicles):
        listed = scope.member(vehicle, "locked_stops")
        if not isinstance(listed, list) or len(listed) > scope.current.get().limits.max_stops:
            continue
        for position, name in enumerate(map(scope.as_id, listed)):
            if name in locked:
                detail = f"Stop {quoted(name)} is already locked at /vehicles/{locked[name]}."
                yield Finding(("vehicles", index, "locked_stops", position), detail)
            elif name in stops:
                locked[name] = index
