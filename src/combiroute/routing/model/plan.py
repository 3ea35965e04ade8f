"""A plan, as solvers and clients state it: who visits which stops, in what order."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, count
from typing import NamedTuple


class Route(NamedTuple):
    """Indices into the problem's vehicles and stops. Without `copy`, the next free one is taken.

    `reloads` has, for each, the stop that it follows and its location.
    """

    vehicle: int
    stops: tuple[int, ...]
    copy: int | None = None
    reloads: tuple[tuple[int, int], ...] = ()


Plan = tuple[Route, ...]


def assign_copies(
    plan: Sequence[Route], copies_of: Callable[[int], Sequence[int]]
) -> dict[int, int]:
    """The copy of each route that has stops: the one stated, or else the lowest still free.

    Past the last of a vehicle's `copies_of`, the numbers count on.
    """
    stated = {(route.vehicle, route.copy) for route in plan if route.stops}

    def free(vehicle: int) -> Iterator[int]:
        own = copies_of(vehicle)
        numbers = chain(own, count(own[-1] + 1 if own else 1))
        return (copy for copy in numbers if (vehicle, copy) not in stated)

    queues = {vehicle: free(vehicle) for vehicle, _ in stated}
    return {
        index: route.copy or next(queues[route.vehicle])
        for index, route in enumerate(plan)
        if route.stops
    }


def on_earlier_copies(plan: Plan, earlier: Plan, copies_of: Callable[[int], Sequence[int]]) -> Plan:
    """Gives each route the copy that had most of its stops before, so drivers keep their rounds."""
    holders = {
        (earlier[index].vehicle, stop): copy
        for index, copy in assign_copies(earlier, copies_of).items()
        if copy in copies_of(earlier[index].vehicle)
        for stop in earlier[index].stops
    }
    shared = Counter(
        (index, holders[route.vehicle, stop])
        for index, route in enumerate(plan)
        for stop in route.stops
        if (route.vehicle, stop) in holders
    )
    copies: dict[int, int] = {}
    taken = set()
    for (index, copy), _ in shared.most_common():
        if index not in copies and (plan[index].vehicle, copy) not in taken:
            copies[index] = copy
            taken.add((plan[index].vehicle, copy))
    matched = [route._replace(copy=copies.get(index)) for index, route in enumerate(plan)]
    return tuple(
        matched[index]._replace(copy=copy)
        for index, copy in assign_copies(matched, copies_of).items()
    )
