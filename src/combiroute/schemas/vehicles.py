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
    Number,
    Reference,
    References,
    Skills,
    Whole,
    per_commodity,
)

# Distances are divided by speeds. This keeps every time, and every cost of time, far from overflow.
_SLOWEST = 1e-6
_LIMITS = ("max_distance", "max_duration", "max_stops", "max_payload")


class CostsSchema(StrictSchema):
    fixed = Number("For using the vehicle at all.", load_default=0.0)
    per_distance = Number("Per unit of distance.", load_default=1.0)
    per_time = Number("Per unit of the route's duration.", load_default=0.0)

    def build(self, valid: Fields) -> Fields:
        return {
            "fixed_cost": valid["fixed"],
            "distance_cost": valid["per_distance"],
            "time_cost": valid["per_time"],
        }


class VehicleSchema(StrictSchema):
    id = Id(required=True)
    start = Reference("location", "The location that it leaves from.", required=True)
    end = Reference(
        "location", "By default `start`. With `null` it ends at its last stop.", allow_none=True
    )
    count = Whole("How many identical vehicles this entry stands for.", 1, load_default=1)
    capacity = Amounts("The size of each compartment. It cannot carry a commodity left out.")
    speed = Number("Distance units per hour. Not with `durations`.", _SLOWEST, allow_none=True)
    speed_factor = Number("Its `durations` are divided by this.", _SLOWEST, load_default=1.0)
    profile = Id("Its entry in `matrices`.", load_default=DEFAULT_PROFILE)
    costs = Object(CostsSchema)
    shift = Period("[earliest departure, latest end or `null`].", open_ended=True, allow_none=True)
    max_distance = Number("The longest route that it can make.", allow_none=True)
    max_duration = Number("The longest time from departure to end.", allow_none=True)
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

    def conflicts(self, valid: Fields, raw: Fields) -> Iterator[Finding]:
        if raw.get("locked_stops") and valid.get("count", 1) > 1:
            detail = "Needs a count of 1. List the vehicle that has these stops on its own."
            yield Finding(("locked_stops",), detail)
        if valid.get("departed") and valid.get("shift") and valid["shift"][0] < 0:
            detail = "The vehicle departed before start_time. Set start_time to this or earlier."
            yield Finding(("shift", 0), detail)
        profiles = scope.current.get().profiles
        if profiles is None or "profile" not in valid:
            return
        if valid["profile"] in (profiles or [DEFAULT_PROFILE]):
            yield from _speed_conflicts(valid, raw, profiles.get(valid["profile"], False))
        else:
            yield unknown("matrix profile", valid["profile"], profiles, ("profile",))

    def build(self, valid: Fields) -> Vehicle:
        opens, closes = valid.get("shift") or (0.0, inf)
        return Vehicle(
            id=valid["id"],
            start=valid["start"],
            end=valid.get("end", valid["start"]),
            capacity=per_commodity(valid.get("capacity")),
            count=valid["count"],
            speed=valid.get("speed"),
            speed_factor=valid["speed_factor"],
            profile=valid["profile"],
            shift_start=max(opens, 0.0),
            shift_end=closes,
            skills=frozenset(valid.get("skills") or ()),
            locked_stops=valid.get("locked_stops") or (),
            departed=valid["departed"],
            **valid.get("costs", {}),
            **{name: valid[name] for name in _LIMITS if valid.get(name) is not None},
        )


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
