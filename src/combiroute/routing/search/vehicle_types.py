"""Groups the vehicles that the search need not tell apart."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from combiroute.routing.problem import Problem, Vehicle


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
        self.copies = [
            [vehicle for vehicle in members for _ in range(problem.vehicles[vehicle].count)]
            for members in groups.values()
        ]
        self.counts = np.array([len(copies) for copies in self.copies], np.int64)
        self.of_vehicle = {
            vehicle: kind for kind, members in enumerate(groups.values()) for vehicle in members
        }
