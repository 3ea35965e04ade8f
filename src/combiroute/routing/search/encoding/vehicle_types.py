"""Groups the vehicles that the search need not tell apart."""

from collections import defaultdict
from collections.abc import Collection
from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np

from combiroute.routing.model.arrays import Ints
from combiroute.routing.model.problem import Problem, Vehicle

_LONGEST_RING = 12


class VehicleTypes:
    def __init__(self, problem: Problem) -> None:
        named_by = defaultdict(list)
        for index, stop in enumerate(problem.stops):
            for vehicle in stop.allowed_vehicles or ():
                named_by[vehicle].append(index)
        groups: dict[tuple[Vehicle, tuple[int, ...]], list[int]] = defaultdict(list)
        for index, member in enumerate(problem.vehicles):
            # What a departed vehicle has on board is its own, so it is like no other.
            alike = member if member.departed else replace(member, id="", count=1)
            groups[alike, tuple(named_by[index])].append(index)

        self.examples = [problem.vehicles[members[0]] for members in groups.values()]
        self._named_by = [named for _, named in groups]
        self.copies = [
            [vehicle for vehicle in members for _ in range(problem.vehicles[vehicle].count)]
            for members in groups.values()
        ]
        self.counts = np.array([len(copies) for copies in self.copies], np.int64)
        self.of_vehicle = {
            vehicle: kind for kind, members in enumerate(groups.values()) for vehicle in members
        }

    def without(self, grounded: Collection[int]) -> Self:
        """For vehicles with locks, each of which is a type of its own."""
        counts = self.counts.copy()
        counts[[self.of_vehicle[vehicle] for vehicle in grounded]] = 0
        return self.limited_to(counts)

    def limited_to(self, counts: Ints) -> Self:
        fewer = copy(self)
        fewer.counts = counts
        return fewer

    def sibling_rings(self, profiles: list[int], *, same_schedule: bool) -> list[int]:
        """The next of each type's siblings: those that can take over its routes as they stand."""
        families = defaultdict(list)
        for kind, vehicle in enumerate(self.examples):
            path = (vehicle.start, vehicle.open_start, vehicle.end, vehicle.profile, profiles[kind])
            access = (vehicle.skills, self._named_by[kind], vehicle.locked_stops)
            schedule = (vehicle.speed, vehicle.speed_factor, vehicle.shift_start, vehicle.shift_end)
            families[
                path, access, same_schedule and schedule, vehicle.departed and kind + 1
            ].append(kind)
        following = list(range(len(self.examples)))
        for family in families.values():
            # The search walks a whole ring at a time, so a large family is dealt into several.
            family.sort(key=lambda kind: self.examples[kind].capacity)
            rings = -(-len(family) // _LONGEST_RING)
            for ring in (family[first::rings] for first in range(rings)):
                for kind, sibling in zip(ring, [*ring[1:], ring[0]], strict=True):
                    following[kind] = sibling
        return following
