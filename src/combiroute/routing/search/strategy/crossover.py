"""A child of two plans: neighbouring routes of one, set into the other (after Nagata's SREX)."""

import numpy as np

from combiroute.routing.search.encoding.encoder import Encoding
from combiroute.routing.search.encoding.visits import unassigned
from combiroute.routing.search.kernels.solution.instance import NO_TYPE, Records
from combiroute.routing.search.strategy.regions import leaning


def cross(encoding: Encoding, donor: Records, host: Records, rng: np.random.Generator) -> Records:
    """Stops that lose their route are left unassigned."""
    instance, spare = encoding.instance, encoding.types.counts.copy()
    routes = _routes(donor)
    lean = np.zeros(len(instance.stops))
    lean[donor["stop"]] = leaning(instance, donor, rng)
    routes.sort(key=lambda route: lean[route["stop"]].mean())
    child = routes[: rng.integers(1, max(len(routes) // 2, 1), endpoint=True)]
    taken = np.zeros(len(instance.stops), bool)
    for route in child:
        taken[route["stop"]] = True
        spare[route["vehicle_type"][0]] -= 1

    remains = [(route[~taken[route["stop"]]], len(route)) for route in _routes(host)]
    room = len(remains) - len(child)
    for route, _ in sorted(remains, key=lambda pair: -len(pair[0]) / pair[1]):
        if len(route) == 0:
            break
        kind = route["vehicle_type"][0]
        if spare[kind] and (room > 0 or instance.vehicle_types["locked"][kind]):
            route["first"][0] = True
            child.append(route)
            taken[route["stop"]] = True
            spare[kind] -= 1
            room -= 1
    return np.concatenate([*child, unassigned(host["stop"][~taken[host["stop"]]])])


def _routes(visits: Records) -> list[Records]:
    served = visits[visits["vehicle_type"] != NO_TYPE]
    return np.split(served, np.flatnonzero(served["first"]))[1:]
