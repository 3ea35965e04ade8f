"""Every field of a problem against everything that makes a proof.

A prover that overlooked a field could prove something false, so each field has a row here, and no
prover is run on a problem that uses a field which it declines. The API reads this table too, so it
loads neither Numba nor CBC.
"""

from collections.abc import Iterator
from dataclasses import MISSING, fields
from enum import Enum, IntEnum
from typing import Any, NamedTuple

from combiroute.routing.model.network import Matrices
from combiroute.routing.model.options import Method
from combiroute.routing.model.problem import (
    Break,
    Commodity,
    Compartment,
    Layout,
    Problem,
    Reload,
    Shipment,
    Stop,
    Vehicle,
)


class Prover(IntEnum):
    """The table's columns."""

    ARC_FLOW = 0
    ROUTE_MODEL = 1
    LEG_BOUND = 2
    CHEAP_BOUNDS = 3
    DIAGNOSIS = 4
    WALK_BOUND = 5


class Treatment(Enum):
    MODELS = "takes it into account, exactly or, in a bound, by a relaxation"
    IGNORES = "may ignore it, since it only removes plans or adds cost"
    DECLINES = "cannot be used on a problem that has it"


class Row(NamedTuple):
    """A field is in use where it differs from its default. `name` is the API's, if another."""

    owner: type
    field: str
    treatments: tuple[Treatment, ...]
    adds_plans: bool = False
    name: str | None = None


M, G, D = Treatment.MODELS, Treatment.IGNORES, Treatment.DECLINES

RULES = (
    Row(Problem, "network", (M, M, M, M, M, M), name="matrices"),
    Row(Problem, "objective", (M, M, M, M, M, M)),
    Row(Problem, "use_all_vehicles", (M, M, M, M, M, M)),
    Row(Problem, "handling", (M, M, M, M, M, M)),
    Row(Problem, "shipments", (D, M, M, M, M, M)),
    Row(Matrices, "distances", (M, M, M, M, M, M)),
    Row(Matrices, "durations", (M, M, M, M, M, M)),
    Row(Matrices, "costs", (M, M, M, G, G, M)),
    Row(Matrices, "keep_diagonal", (M, M, M, M, M, M), adds_plans=True),
    Row(Shipment, "pickup", (D, M, M, M, M, M), name="from"),
    Row(Shipment, "delivery", (D, M, M, M, M, M), name="to"),
    Row(Shipment, "amount", (D, M, G, G, M, G)),
    Row(Shipment, "penalty", (D, M, M, M, M, M), adds_plans=True),
    Row(Commodity, "handling_time", (M, M, M, M, M, M)),
    Row(Commodity, "unit_weight", (M, M, M, M, M, M)),
    Row(Vehicle, "start", (M, M, M, M, M, M)),
    Row(Vehicle, "end", (M, M, M, M, M, M)),
    Row(Vehicle, "capacity", (M, M, M, M, M, M), adds_plans=True),
    Row(Vehicle, "count", (M, M, M, M, M, M), adds_plans=True),
    Row(Vehicle, "speed", (M, M, M, M, M, M)),
    Row(Vehicle, "speed_factor", (M, M, M, M, M, M), adds_plans=True),
    Row(Vehicle, "profile", (M, M, M, M, M, M), adds_plans=True),
    Row(Vehicle, "fixed_cost", (M, M, M, M, G, M), name="costs/fixed"),
    Row(Vehicle, "distance_cost", (M, M, M, M, G, M), name="costs/per_distance"),
    Row(Vehicle, "time_cost", (M, M, M, M, G, M), name="costs/per_time"),
    Row(Vehicle, "shift_start", (M, M, M, M, M, M), name="shift"),
    Row(Vehicle, "shift_end", (M, M, G, G, M, M), name="shift"),
    Row(Vehicle, "max_distance", (M, M, G, G, M, M)),
    Row(Vehicle, "max_duration", (M, M, G, G, M, M)),
    Row(Vehicle, "max_stops", (M, M, M, M, M, M)),
    Row(Vehicle, "max_payload", (M, M, M, M, M, M)),
    Row(Vehicle, "skills", (M, M, M, G, M, M)),
    Row(Vehicle, "locked_stops", (M, M, M, M, M, M)),
    Row(Vehicle, "departed", (M, M, M, G, M, M)),
    Row(Vehicle, "running_late", (M, M, M, M, M, M), adds_plans=True),
    Row(Vehicle, "open_start", (M, M, M, M, M, M), adds_plans=True),
    Row(Vehicle, "other_ends", (D, M, M, M, M, M), adds_plans=True, name="end"),
    Row(Vehicle, "reload", (D, M, M, M, M, M), adds_plans=True),
    Row(Vehicle, "max_trip_distance", (M, M, G, G, M, M)),
    Row(Vehicle, "max_travel_time", (M, M, G, G, M, G)),
    Row(Vehicle, "breaks", (D, M, G, G, M, G)),
    Row(Vehicle, "layouts", (D, M, M, M, M, M), adds_plans=True),
    Row(Vehicle, "compartments", (D, M, M, M, M, M), adds_plans=True),
    Row(Vehicle, "type", (M, M, M, M, M, M), adds_plans=True),
    Row(Vehicle, "travel_time_cost", (M, M, M, M, G, M), name="costs/per_travel_time"),
    Row(Vehicle, "service_time_cost", (M, M, M, M, G, M), name="costs/per_service_time"),
    Row(Vehicle, "pays_leg_costs", (M, M, M, G, G, M), name="profile"),
    Row(Reload, "locations", (D, M, M, M, M, M), adds_plans=True),
    Row(Reload, "time", (D, M, M, G, M, M)),
    Row(Reload, "max", (D, M, M, M, M, M)),
    Row(Break, "duration", (D, M, G, G, M, G)),
    Row(Break, "time_windows", (D, M, G, G, M, G)),
    Row(Break, "on_route", (D, M, G, G, M, G)),
    Row(Break, "max_load", (D, M, G, G, G, G)),
    Row(Layout, "capacity", (D, M, M, M, M, M), adds_plans=True),
    Row(Compartment, "capacity", (D, M, M, M, M, M), adds_plans=True),
    Row(Compartment, "commodities", (D, M, M, M, M, M), adds_plans=True),
    Row(Stop, "location", (M, M, M, M, M, M)),
    Row(Stop, "delivery", (M, M, M, M, M, M)),
    Row(Stop, "pickup", (M, M, M, M, M, M)),
    Row(Stop, "service_time", (M, M, M, M, M, M)),
    Row(Stop, "time_windows", (D, M, G, M, M, M)),
    Row(Stop, "skills", (M, M, M, G, M, M)),
    Row(Stop, "allowed_vehicles", (M, M, M, G, M, M)),
    Row(Stop, "penalty", (M, M, M, M, M, M), adds_plans=True),
    Row(Stop, "setup_time", (M, M, M, G, M, M)),
    Row(Stop, "release_time", (D, M, G, G, M, G)),
    Row(Stop, "service_time_by_type", (M, M, M, M, M, M), adds_plans=True),
    Row(Stop, "setup_time_by_type", (M, M, M, M, M, M), adds_plans=True),
)

# Fields that have no bearing on which plans are valid, or on their values.
NOT_RULES: dict[type, tuple[str, ...]] = {
    Problem: ("initial_routes", "origin", "offsets"),
    Commodity: ("id", "unit"),
    Vehicle: ("id", "copy_numbers"),
    Stop: ("id", "pinned"),
    **dict.fromkeys((Shipment, Break, Layout, Compartment), ("id",)),
}
# The problem's lists, whose members have rows of their own.
LISTS: dict[type, str] = {Commodity: "commodities", Vehicle: "vehicles", Stop: "stops"}
# The field that holds each smaller part. It has a row too, which declines whatever a part's does.
PARTS: dict[type, tuple[type, str]] = {
    Shipment: (Problem, "shipments"),
    Reload: (Vehicle, "reload"),
    Break: (Vehicle, "breaks"),
    Layout: (Vehicle, "layouts"),
    Compartment: (Vehicle, "compartments"),
}

_FORCED = {Method.ARC_FLOW: Prover.ARC_FLOW, Method.ROUTE_MODEL: Prover.ROUTE_MODEL}


def takes(prover: Prover, problem: Problem) -> bool:
    return next(_declined(prover, problem), None) is None


def unsupported(problem: Problem, method: Method) -> list[tuple[str, str]]:
    """The JSON pointer of each field that rules the method out, with the reason."""
    if method not in _FORCED:
        return []
    others = [other for other in Method if other not in _FORCED or takes(_FORCED[other], problem)]
    advice = f"Use {', '.join(others[:-1])} or {others[-1]}."
    return [
        (pointer, f"The method {method} cannot model {row.name or row.field}. {advice}")
        for row, pointer in _declined(_FORCED[method], problem)
    ]


def _declined(prover: Prover, problem: Problem) -> Iterator[tuple[Row, str]]:
    for row in RULES:
        if row.treatments[prover] is Treatment.DECLINES and row.owner not in PARTS:
            yield from ((row, pointer) for pointer in _uses(row, problem))


def _uses(row: Row, problem: Problem) -> Iterator[str]:
    default = next(field.default for field in fields(row.owner) if field.name == row.field)
    for within, member in _members(row.owner, problem):
        value = getattr(member, row.field)
        if default is MISSING or (value is not None if default is None else value != default):
            yield f"{within}/{row.name or row.field}"


def _members(owner: type, problem: Problem) -> Iterator[tuple[str, Any]]:
    """Each with its JSON pointer."""
    if owner is Problem:
        yield "", problem
    elif owner is Matrices:
        for profile, matrices in problem.network.matrices.items():
            yield f"/matrices/{profile.replace('~', '~0').replace('/', '~1')}", matrices
    else:
        for index, member in enumerate(getattr(problem, LISTS[owner])):
            yield f"/{LISTS[owner]}/{index}", member
