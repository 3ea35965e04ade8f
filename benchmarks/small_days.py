"""Seeded delivery days in a town, with any mix of the features that a real fleet has.

Distances are in km and times in minutes. There is a van for every six stops, and two at the least.
"""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from combiroute.routing.model.network import Network
from combiroute.routing.model.problem import (
    Break,
    Commodity,
    Compartment,
    Layout,
    Objective,
    Problem,
    Reload,
    Shipment,
    Stop,
    Vehicle,
)

FEATURES = (
    "windows",
    "shipments",
    "reloads",
    "breaks",
    "setups",
    "layouts",
    "compartments",
    "ends",
    "penalties",
)
_DEPOTS, _SIDE_KM, _STOPS_PER_VAN, _DAY = 3, 40, 6, 600.0


def generate(stops: int, seed: int, objective: str, features: Collection[str]) -> Problem:
    """With both `layouts` and `compartments`, the two kinds of van have one each."""
    rng = np.random.default_rng([seed, stops])
    commodities = 5 if "compartments" in features else 2
    places = rng.uniform(0, _SIDE_KM, (_DEPOTS + stops, 2)).round(1)
    pairs = stops // 4 if "shipments" in features else 0

    def amounts(most: int) -> tuple[float, ...]:
        return tuple(
            (rng.integers(1, most + 1, commodities) * (rng.random(commodities) < 0.7)) * 1.0
        )

    def stop(index: int) -> Stop:
        is_shipped, nothing = index < 2 * pairs, (0.0,) * commodities
        opens = float(rng.integers(0, 300)) if not is_shipped else 120.0 * (index % 2)
        shares_door = "setups" in features and index % 3 == 2
        return Stop(
            f"s{index}",
            _DEPOTS + index - shares_door,
            nothing if is_shipped else amounts(5),
            nothing if is_shipped else amounts(2),
            service_time=10.0,
            time_windows=((opens, opens + 240),) if "windows" in features else (),
            penalty=2.0**40 if "penalties" in features and not is_shipped else None,
            setup_time=5.0 * ("setups" in features),
            release_time=60.0 * (index % 3) * ("reloads" in features and not is_shipped),
        )

    penalty = 2.0**41 if "penalties" in features else None
    vans = max(2, round(stops / _STOPS_PER_VAN * (0.7 if "penalties" in features else 1)))
    return Problem(
        Network(tuple(f"p{index}" for index in range(len(places))), places),
        tuple(_van(kind, (vans + 1 - kind) // 2, commodities, features) for kind in range(2)),
        tuple(map(stop, range(stops))),
        tuple(Commodity(f"c{index}") for index in range(commodities)),
        Objective(objective),
        shipments=tuple(
            Shipment(f"h{i}", 2 * i, 2 * i + 1, amounts(4), penalty) for i in range(pairs)
        ),
    )


def _van(kind: int, count: int, commodities: int, features: Collection[str]) -> Vehicle:
    size = (8.0 if "reloads" in features else 14.0) + 4 * kind
    van = Vehicle(f"van{kind}", 0, 0, (size,) * commodities, count, speed=40.0, shift_end=_DAY)
    van = replace(van, fixed_cost=50.0 + 20 * kind, time_cost=0.3, travel_time_cost=0.1)
    if "reloads" in features:
        van = replace(van, reload=Reload((0, 1), 15.0), max_trip_distance=120.0)
    if "breaks" in features:
        coffee, lunch = (
            Break("coffee", 15.0, ((90.0, 150.0),)),
            Break("lunch", 40.0, ((240.0, 330.0),)),
        )
        van = replace(van, breaks=(coffee, lunch))
    if "ends" in features:
        van = replace(van, other_ends=(1, 2))
    nothing = (0.0,) * commodities
    if "compartments" in features and not (kind and "layouts" in features):
        anything = frozenset(range(commodities))
        tanks = tuple(Compartment(f"t{i}", size * (0.4 + 0.1 * i), anything) for i in range(8))
        return replace(van, capacity=nothing, compartments=tanks)
    if "layouts" in features:
        cabins = [
            (size * (1 + lean), *(size * (1 - lean),) * (commodities - 1))
            for lean in (-0.3, 0, 0.3)
        ]
        layouts = tuple(Layout(f"l{index}", cabin) for index, cabin in enumerate(cabins))
        return replace(van, capacity=nothing, layouts=layouts)
    return van
