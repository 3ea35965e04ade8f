"""Cuts a plan into regions of whole routes, which can be searched apart and joined again.

That gives each thread its own work, and keeps what one search touches small enough for the cache.
"""

from typing import NamedTuple

import numpy as np

from combiroute.routing.model.arrays import Floats
from combiroute.routing.search.kernels.neighbours import lean_between
from combiroute.routing.search.kernels.solution.instance import (
    NO_TYPE,
    Indices,
    Instance,
    Records,
)


class Region(NamedTuple):
    visits: Records
    vehicles: Indices  # by type, on the road or not


def vehicles_in_use(visits: Records, types: int) -> Indices:
    kinds = visits["vehicle_type"][visits["first"]]
    return np.bincount(kinds[kinds != NO_TYPE], minlength=types)


def split(instance: Instance, whole: Region, count: int, rng: np.random.Generator) -> list[Region]:
    """At most `count` regions, with borders that differ from call to call."""
    if count == 1:
        return [Region(whole.visits.copy(), whole.vehicles)]
    parts = _bisect(instance, whole.visits, count, rng)
    types = len(whole.vehicles)
    in_use = np.array([vehicles_in_use(part, types) for part in parts])
    spare = whole.vehicles - in_use.sum(axis=0)
    turn = (np.arange(len(parts))[:, None] + rng.integers(len(parts), size=types)) % len(parts)
    shares = spare // len(parts) + (turn < spare % len(parts))
    return [Region(*region) for region in zip(parts, in_use + shares, strict=True)]


def _bisect(
    instance: Instance, visits: Records, count: int, rng: np.random.Generator
) -> list[Records]:
    if count == 1 or (route_of := _groups(instance, visits)).max() == 0:
        return [visits]
    sizes = np.bincount(route_of)
    lean = np.bincount(route_of, leaning(instance, visits, rng)) / sizes
    # Ties are broken at random, or routes at one site would be parted the same way every time.
    order = np.lexsort((rng.random(len(sizes)), lean))
    wanted = len(visits) * (count // 2) / count
    cut = 1 + np.abs(sizes[order].cumsum()[:-1] - wanted).argmin()
    near = np.zeros(len(sizes), bool)
    near[order[:cut]] = True
    return [
        *_bisect(instance, visits[near[route_of]], count // 2, rng),
        *_bisect(instance, visits[~near[route_of]], count - count // 2, rng),
    ]


def _groups(instance: Instance, visits: Records) -> Indices:
    """Numbers what must stay together: routes, and the ends of a shipment that is left out."""
    groups: Indices = visits["first"].cumsum() - 1
    if not instance.features.whole_day:
        return groups
    by_stop, partners = np.full(len(instance.stops) + 1, len(visits)), instance.stops["partner"]
    by_stop[visits["stop"]] = groups
    return np.unique(np.minimum(groups, by_stop[partners[visits["stop"]]]), return_inverse=True)[1]


def leaning(instance: Instance, visits: Records, rng: np.random.Generator) -> Floats:
    """How much nearer each stop lies to one random stop than to another."""
    locations = instance.stops["location"][visits["stop"]]
    poles = locations[rng.integers(len(locations), size=2)]
    lean = np.empty(len(visits))
    profile = int(instance.vehicle_types["profile"][0])
    lean_between(instance.geometry, profile, poles, locations, lean)
    return lean
