"""A first plan by savings. On a large problem, it is better than a short search can reach."""

import numpy as np

from combiroute.routing.search.encoding.encoder import Encoding
from combiroute.routing.search.encoding.neighbours import find_neighbours
from combiroute.routing.search.encoding.visits import unassigned
from combiroute.routing.search.kernels.savings import (
    INNER,
    join_chains,
    new_chains,
    start_chains,
    write_chains,
)
from combiroute.routing.search.kernels.solution.instance import NO_TYPE, Indices, Instance, Records
from combiroute.routing.search.kernels.solution.state import VISIT
from combiroute.routing.search.strategy.regions import vehicles_in_use

_ROUNDS = 4
_TYPES_SAMPLED = 50
_FULLEST = (0.95, 0.8, 0.65, 0.5)


def by_savings(encoding: Encoding, visits: Records, rng: np.random.Generator) -> Records:
    """Puts unassigned stops on spare vehicles. It knows none of a whole day's rules.

    A type may get more routes than it has vehicles. The shortest of them go to another round.
    """
    instance, counts = encoding.instance, encoding.types.counts
    served, left = visits[visits["vehicle_type"] != NO_TYPE], visits["vehicle_type"] == NO_TYPE
    stops = visits["stop"][left]
    for _ in range(_ROUNDS):
        spare = counts - vehicles_in_use(served, len(counts))
        types = rng.permutation(np.flatnonzero(spare))[:_TYPES_SAMPLED]
        if not len(stops) or not len(types):
            break
        served = np.concatenate([served, _longest(_routes(instance, stops, types), spare)])
        stops = np.setdiff1d(stops, served["stop"])
    return np.concatenate([served, unassigned(stops)])


def _routes(instance: Instance, stops: Indices, types: Indices) -> Records:
    chains, everyone = new_chains(instance), np.arange(len(instance.stops))
    start_chains(instance, chains, stops, types)
    join_chains(instance, chains, _greatest_savings_first(instance, everyone, instance.neighbours))
    # Some chains are left short because all their neighbours were taken. They look further afield.
    profile, kinds = int(instance.vehicle_types["profile"][types[0]]), chains.links["vehicle_type"]
    for fullest in _FULLEST:
        roomy = (chains.loads["peak"] <= fullest * instance.capacities[kinds]).all(axis=1)
        ends = np.flatnonzero(roomy & (kinds != NO_TYPE) & (chains.links["far"] != INNER))
        if len(ends) > 1:
            places, width = instance.stops["location"][ends], instance.tuning.neighbours
            nearest = find_neighbours(instance.geometry, profile, places, width)
            join_chains(instance, chains, _greatest_savings_first(instance, ends, nearest))
    routes = np.zeros(len(stops), VISIT)
    return routes[: write_chains(chains.links, routes)]


def _greatest_savings_first(instance: Instance, stops: Indices, nearest: Records) -> Indices:
    """Pairs of neighbours, each once. `nearest` counts by position in `stops`."""
    others, legs = nearest["stop"], nearest["distance"]
    mutual = legs < legs[:, -1].copy()[others]
    rows, ranks = np.nonzero((others > np.arange(len(stops))[:, None]) | ~mutual)
    pairs = stops[np.column_stack([rows, others[rows, ranks]])]
    remoteness = np.minimum(instance.stops["remoteness"], instance.geometry.missing_leg)
    savings = remoteness[pairs].sum(axis=1) - instance.tuning.route_shape * legs[rows, ranks]
    return np.take(pairs, np.argsort(-savings), axis=0)


def _longest(routes: Records, spare: Indices) -> Records:
    route_of = routes["first"].cumsum() - 1
    kinds, sizes = routes["vehicle_type"][routes["first"]], np.bincount(route_of)
    kept = np.zeros(len(sizes), bool)
    for kind in np.unique(kinds):
        own = np.flatnonzero(kinds == kind)
        kept[own[np.argsort(-sizes[own], kind="stable")[: spare[kind]]]] = True
    return routes.compress(kept[route_of])
