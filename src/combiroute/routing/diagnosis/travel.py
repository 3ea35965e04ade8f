"""How far, and how long, a vehicle has to travel to a stop and from there to its end.

A matrix may break the triangle inequality, so only a shortest path by way of other stops is a
lower bound. That takes quadratic time, and is sought only for stops that fail on the direct trip.
"""

from typing import NamedTuple

import numpy as np

from combiroute.routing.diagnosis.fleet import OPEN_END, Flags, Fleet, Indices
from combiroute.routing.model.arrays import Floats

# Matrix entries read, per profile and direction, before the depots share one weaker search.
_SEARCH_BUDGET = 5_000_000


class Legs(NamedTuple):
    distance: Floats
    time: Floats


class DirectTravel:
    """The direct legs, for pairs of a vehicle and a location. An unknown time counts as 0."""

    def __init__(self, fleet: Fleet) -> None:
        problem = fleet.problem
        self.fleet, self.network = fleet, problem.network
        names = sorted({vehicle.profile for vehicle in problem.vehicles})
        self.profiles = {name: number for number, name in enumerate(names)}
        self.profile = np.array([self.profiles[v.profile] for v in problem.vehicles], np.intp)
        self.pace = np.array([problem.units.hour / (v.speed or np.inf) for v in problem.vehicles])
        self.speed_factor = np.array([vehicle.speed_factor for vehicle in problem.vehicles])

    def outward(self, vehicles: Indices, locations: Indices) -> Legs:
        return self._legs(vehicles, self.fleet.position[vehicles], locations, homeward=False)

    def homeward(self, vehicles: Indices, locations: Indices) -> Legs:
        return self._legs(vehicles, self.fleet.end[vehicles], locations, homeward=True)

    def _legs(self, vehicles: Indices, depots: Indices, places: Indices, homeward: bool) -> Legs:
        distance, time = np.zeros((2, len(vehicles)))
        for name, number in self.profiles.items():
            rows = np.flatnonzero((self.profile[vehicles] == number) & (depots != OPEN_END))
            if not len(rows):
                continue
            distance[rows] = self._measure(name, depots[rows], places[rows], homeward, timed=False)
            if self.network.duration_matrix(name) is None:
                rows = rows[np.isfinite(distance[rows])]
                time[rows] = distance[rows] * self.pace[vehicles[rows]]
            else:
                durations = self._measure(name, depots[rows], places[rows], homeward, timed=True)
                time[rows] = durations / self.speed_factor[vehicles[rows]]
        return Legs(distance, time)

    def _measure(
        self, profile: str, depots: Indices, places: Indices, homeward: bool, timed: bool
    ) -> Floats:
        if profile not in self.network.matrices:
            return self.network.distances(profile, depots, places)
        return np.asarray(self._matrix(profile, homeward, timed)[depots, places])

    def _matrix(self, profile: str, homeward: bool, timed: bool) -> Floats:
        """Turned so that a row belongs to the depot, whichever the direction."""
        matrices = self.network.matrices[profile]
        matrix = matrices.durations if timed else matrices.distances
        assert matrix is not None
        return matrix.T if homeward else matrix


class ShortestTravel(DirectTravel):
    """Lower bounds: a vehicle may pass through the location of any stop in `waypoints`."""

    def __init__(self, fleet: Fleet, waypoints: Flags) -> None:
        super().__init__(fleet)
        self._passable = np.zeros(len(self.network.location_ids), np.bool_)
        self._passable[fleet.stop_locations[waypoints]] = True
        self._searched: dict[tuple[str, bool, bool], tuple[Indices, Floats]] = {}

    def _measure(
        self, profile: str, depots: Indices, places: Indices, homeward: bool, timed: bool
    ) -> Floats:
        if profile not in self.network.matrices:
            return super()._measure(profile, depots, places, homeward, timed)
        key = (profile, homeward, timed)
        if key not in self._searched:
            self._searched[key] = self._search(*key)
        row_of_depot, lengths = self._searched[key]
        return np.asarray(lengths[row_of_depot[depots], places])

    def _search(self, profile: str, homeward: bool, timed: bool) -> tuple[Indices, Floats]:
        matrix = self._matrix(profile, homeward, timed)
        places = self.fleet.end if homeward else self.fleet.position
        depots = np.unique(places[(self.profile == self.profiles[profile]) & (places != OPEN_END)])
        groups = np.array_split(depots, min(len(depots), max(1, _SEARCH_BUDGET // matrix.size)))
        row_of_depot = np.zeros(len(matrix), np.intp)
        for row, group in enumerate(groups):
            row_of_depot[group] = row
        return row_of_depot, np.array([_dijkstra(matrix, g, self._passable) for g in groups])


def _dijkstra(matrix: Floats, sources: Indices, passable: Flags) -> Floats:
    """The length of the shortest path to each location from the nearest of `sources`."""
    lengths = np.full(len(matrix), np.inf)
    for source in sources:
        np.minimum(lengths, matrix[source], out=lengths)
    closed = np.where(passable, 0.0, np.inf)
    while True:
        waiting = lengths + closed
        nearest = waiting.argmin()
        if waiting[nearest] == np.inf:
            return lengths
        closed[nearest] = np.inf
        np.minimum(lengths, lengths[nearest] + matrix[nearest], out=lengths)
