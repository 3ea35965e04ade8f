"""Stops pinned to one copy of a vehicle, restated with rules that every solver knows.

A copy that has pins becomes a vehicle of its own, with the same id. Its stops are required, and
allow no other vehicle.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from combiroute.routing.model.plan import Plan, Route, assign_copies
from combiroute.routing.model.problem import Problem, Stop, Vehicle


class Pin(NamedTuple):
    vehicle: int
    copy: int


def with_pins(problem: Problem, pins: Mapping[int, Pin]) -> Problem:
    """`pins` is by stop. Vehicles keep their indices, and those split off come after them."""
    if not pins:
        return problem
    vehicles, holders = _split(problem.vehicles, sorted(set(pins.values())))
    parts = defaultdict(set)
    for pin, holder in holders.items():
        parts[pin.vehicle].add(holder)

    def restated(index: int, stop: Stop) -> Stop:
        if index in pins:
            only = frozenset({holders[pins[index]]})
            return replace(stop, allowed_vehicles=only, penalty=None, pinned=True)
        if stop.allowed_vehicles is None:
            return stop
        added = [parts[vehicle] for vehicle in stop.allowed_vehicles if vehicle in parts]
        return replace(stop, allowed_vehicles=stop.allowed_vehicles.union(*added))

    pinned = replace(
        problem,
        vehicles=vehicles,
        stops=tuple(restated(index, stop) for index, stop in enumerate(problem.stops)),
        shipments=tuple(
            replace(each, penalty=None) if each.pickup in pins or each.delivery in pins else each
            for each in problem.shipments
        ),
    )
    return replace(pinned, initial_routes=on_split_vehicles(pinned, problem.initial_routes))


def on_split_vehicles(problem: Problem, plan: Plan) -> Plan:
    """Takes a plan for the request's vehicles, and gives each route to the part with its copy."""
    split = {(v.id, copy): at for at, v in enumerate(problem.vehicles) for copy in v.copy_numbers}
    if not split:
        return plan
    copies = assign_copies(plan, lambda _: ())

    def placed(route: Route, copy: int) -> Route:
        holder = split.get((problem.vehicles[route.vehicle].id, copy), route.vehicle)
        return route._replace(vehicle=holder, copy=copy)

    return tuple(
        placed(route, copies[at]) if route.stops else route for at, route in enumerate(plan)
    )


def _split(
    fleet: tuple[Vehicle, ...], pins: list[Pin]
) -> tuple[tuple[Vehicle, ...], dict[Pin, int]]:
    vehicles, holders = list(fleet), {}
    for index, group in groupby(pins, key=lambda pin: pin.vehicle):
        whole, own = fleet[index], list(group)
        if len(own) == whole.count:
            holders[own.pop()] = index
        for pin in own:
            holders[pin] = len(vehicles)
            vehicles.append(replace(whole, count=1, copy_numbers=(pin.copy,)))
        if own:
            others = tuple(sorted({*whole.copies} - {pin.copy for pin in own}))
            vehicles[index] = replace(whole, count=len(others), copy_numbers=others)
    return tuple(vehicles), holders
