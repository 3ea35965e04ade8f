"""A vehicle's choice of where to reload and where to end."""

from math import inf

from combiroute.routing.jit import inlined, subroutine
from combiroute.routing.search.kernels.solution.instance import NOWHERE, Instance, distance
from combiroute.routing.search.kernels.solution.state import State, is_stop


@inlined
def by_way_of(instance: Instance, vehicle_type: int, origin: int, reload: int, to: int) -> float:
    """The distance between two places, calling at `reload` unless that is nowhere."""
    geometry, profile = instance.geometry, instance.vehicle_types[vehicle_type].profile
    if reload == NOWHERE:
        return distance(geometry, profile, origin, to)
    return distance(geometry, profile, origin, reload) + distance(geometry, profile, reload, to)


@subroutine
def nearest_reload(instance: Instance, vehicle_type: int, origin: int, destination: int) -> int:
    rules, nearest, least = instance.day.rules[vehicle_type], NOWHERE, inf
    if rules.reload_count == 1:
        return int(instance.day.places[rules.first_reload])
    for row in range(rules.first_reload, rules.first_reload + rules.reload_count):
        length = by_way_of(instance, vehicle_type, origin, instance.day.places[row], destination)
        if length < least:
            nearest, least = instance.day.places[row], length
    return nearest


@subroutine
def refuelling(instance: Instance, vehicle_type: int, pickup: int) -> int:
    """Where to reload on a shipment's way, if the vehicle's range could call for that."""
    stops = instance.stops
    if instance.day.rules[vehicle_type].max_trip_range == inf:
        return NOWHERE
    destination = stops[stops[pickup].partner].location
    return nearest_reload(instance, vehicle_type, stops[pickup].location, destination)


@inlined
def nearest_end(instance: Instance, vehicle_type: int, origin: int) -> int:
    rules, nearest, least = instance.day.rules[vehicle_type], NOWHERE, inf
    if rules.end_count == 1:
        return int(instance.day.places[rules.first_end])
    for row in range(rules.first_end, rules.first_end + rules.end_count):
        length = by_way_of(instance, vehicle_type, origin, NOWHERE, instance.day.places[row])
        if length < least:
            nearest, least = instance.day.places[row], length
    return nearest


@subroutine
def fitting_reload(instance: Instance, state: State, index: int, origin: int) -> int:
    """The node's reload, or what becomes of it now that its route or its vehicle has changed."""
    node, vehicle_type = state.nodes[origin], state.routes[index].vehicle_type
    rules = instance.day.rules[vehicle_type]
    if not (is_stop(state, origin) and is_stop(state, node.next)):
        return NOWHERE
    for row in range(rules.first_reload, rules.first_reload + rules.reload_count):
        if instance.day.places[row] == node.reload:
            return int(node.reload)
    return nearest_reload(instance, vehicle_type, node.location, state.nodes[node.next].location)
