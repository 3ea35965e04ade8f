"""Every place that one vehicle may call at, and the legs between them as they really are."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from combiroute.routing.model.arrays import Floats, Ints
from combiroute.routing.model.problem import Objective, Problem, Vehicle

# The location of an open start or end, which is no distance from anywhere.
NOWHERE = -1


@dataclass(frozen=True, eq=False)
class Places:
    """The stops, the start, the reload places and the ends, in that order.

    The matrices can be large, so none is kept. A missing leg is infinite in each.
    """

    problem: Problem
    vehicle: Vehicle

    @cached_property
    def locations(self) -> Ints:
        vehicle, stops = self.vehicle, [stop.location for stop in self.problem.stops]
        start = NOWHERE if vehicle.open_start else vehicle.start
        reloads = vehicle.reload.locations if vehicle.reload and reloads_of(vehicle) else ()
        return np.array([*stops, start, *reloads, *(vehicle.ends or [NOWHERE])], np.int64)

    @property
    def start(self) -> int:
        return len(self.problem.stops)

    @property
    def reloads(self) -> range:
        return range(self.start + 1, self.ends.start)

    @property
    def ends(self) -> range:
        return range(len(self.locations) - max(len(self.vehicle.ends), 1), len(self.locations))

    @cached_property
    def work(self) -> Floats:
        """The time spent at each place, without its set-up."""
        work = np.zeros(len(self.locations))
        work[: self.start] = self.problem.stop_times_for(self.vehicle.type)
        work[self.reloads] = self.vehicle.reload.time if self.vehicle.reload else 0.0
        return work * self.problem.has_times(self.vehicle)

    @cached_property
    def setup(self) -> Floats:
        """At each place, for a vehicle that comes from another location."""
        setup = np.zeros(len(self.locations))
        setup[: self.start] = self.problem.setup_times_for(self.vehicle.type)
        return setup * self.problem.has_times(self.vehicle)

    def setups(self) -> Floats:
        """The set-up that follows each leg."""
        return np.where(self.locations[:, None] == self.locations, 0.0, self.setup)

    def distances(self) -> Floats:
        legs = self.problem.network.distances(self.vehicle.profile, *self._pairs)
        return self._free_where_open(legs)

    def travel_times(self) -> Floats:
        """Zero, where there is a leg, for a vehicle that has no travel times."""
        if not self.problem.has_times(self.vehicle):
            return scaled(self.distances(), 0.0)
        return self._free_where_open(self.problem.travel_times(self.vehicle, *self._pairs))

    def costs(self) -> Floats:
        """What each leg adds to the objective, but for `time_cost`, fixed costs and service.

        Under makespan it is the distance, which breaks ties.
        """
        vehicle = self.vehicle
        if self.problem.objective is not Objective.COST:
            return self.distances()
        costs = scaled(self.distances(), vehicle.distance_cost)
        if vehicle.travel_time_cost:
            costs += vehicle.travel_time_cost * self.travel_times()
        if vehicle.pays_leg_costs:
            costs += self._free_where_open(self.problem.leg_costs(vehicle, *self._pairs))
        return costs

    def whole_costs(self) -> Floats:
        """With the time on each leg and at the place that it leads to, but without waiting."""
        vehicle, costs = self.vehicle, self.costs()
        if self.problem.objective is not Objective.COST:
            return costs
        service = (self.setups() + self.work) * (np.arange(len(self.locations)) < self.start)
        return costs + scaled(self.times(), vehicle.time_cost) + vehicle.service_time_cost * service

    def times(self) -> Floats:
        """From leaving one place to leaving the next, without waiting."""
        return self.travel_times() + self.setups() + self.work

    @property
    def _pairs(self) -> tuple[Ints, Ints]:
        return self.locations[:, None], self.locations[None, :]

    def _free_where_open(self, legs: Floats) -> Floats:
        legs[self.locations == NOWHERE] = legs[:, self.locations == NOWHERE] = 0.0
        return legs


def reloads_of(vehicle: Vehicle) -> float:
    """The most that one of its routes may have."""
    return vehicle.reload.max if vehicle.reload and vehicle.reload.locations else 0


def scaled(legs: Floats, rate: float) -> Floats:
    """A missing leg stays missing, even at a rate of 0."""
    return legs * rate if rate else np.where(np.isinf(legs), np.inf, 0.0)
