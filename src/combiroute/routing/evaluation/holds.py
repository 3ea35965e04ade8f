"""The choice of a layout, or of a commodity for each compartment, for one route."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from combiroute.routing.model.problem import TOLERANCE, Compartment, Vehicle, exceeds


class Hold(NamedTuple):
    """`capacity` is by commodity. `compartments` has each one's commodity, if it is needed."""

    capacity: Sequence[float]
    layout: int | None = None
    compartments: tuple[int | None, ...] = ()


def choose_hold(vehicle: Vehicle, peaks: Sequence[float]) -> Hold:
    """One that takes the route's peak load of each commodity, or else one that comes near."""
    if vehicle.layouts:
        holds = [Hold(layout.capacity, index) for index, layout in enumerate(vehicle.layouts)]
        return min(holds, key=lambda hold: _share_left_behind(peaks, hold.capacity))
    needs = {
        commodity: peak / (1 + TOLERANCE) - own
        for commodity, (peak, own) in enumerate(zip(peaks, vehicle.capacity, strict=True))
        if exceeds(peak, own)
    }
    tanks = vehicle.compartments
    if (uses := _assign(tanks, needs)) is None:
        uses = _assign_greedily(tanks, needs)
    capacity = list(vehicle.capacity)
    for tank, commodity in uses.items():
        capacity[commodity] += tanks[tank].capacity
    return Hold(capacity, compartments=tuple(map(uses.get, range(len(tanks)))))


def _share_left_behind(peaks: Sequence[float], capacity: Sequence[float]) -> float:
    pairs = zip(peaks, capacity, strict=True)
    return sum(1 - room / peak for peak, room in pairs if exceeds(peak, room))


def _assign(tanks: Sequence[Compartment], needs: dict[int, float]) -> dict[int, int] | None:
    """Tries, for the largest need first, every set of free compartments that just covers it."""
    commodities = sorted(needs, key=needs.__getitem__, reverse=True)

    def covers(free: tuple[int, ...], commodity: int, need: float) -> Iterator[tuple[int, ...]]:
        tried = set()
        for position, tank in enumerate(free):
            likeness = tanks[tank].capacity, tanks[tank].commodities
            if commodity not in tanks[tank].commodities or likeness in tried:
                continue
            tried.add(likeness)
            left = need - tanks[tank].capacity
            for others in covers(free[position + 1 :], commodity, left) if left > 0 else [()]:
                yield tank, *others

    @cache
    def assign(done: int, free: tuple[int, ...]) -> dict[int, int] | None:
        if not (left := commodities[done:]):
            return {}
        room = sum(tanks[tank].capacity for tank in free)
        if len(left) > len(free) or exceeds(sum(needs[each] for each in left), room):
            return None
        for cover in covers(free, left[0], needs[left[0]]):
            rest = assign(done + 1, tuple([tank for tank in free if tank not in cover]))
            if rest is not None:
                return dict.fromkeys(cover, left[0]) | rest
        return None

    return assign(0, _largest_first(tanks))


def _assign_greedily(tanks: Sequence[Compartment], needs: dict[int, float]) -> dict[int, int]:
    uses, left = {}, dict(needs)
    for tank in _largest_first(tanks):
        if wanting := [each for each in left if left[each] > 0 and each in tanks[tank].commodities]:
            uses[tank] = max(wanting, key=left.__getitem__)
            left[uses[tank]] -= tanks[tank].capacity
    return uses


def _largest_first(tanks: Sequence[Compartment]) -> tuple[int, ...]:
    return tuple(sorted(range(len(tanks)), key=lambda tank: -tanks[tank].capacity))
