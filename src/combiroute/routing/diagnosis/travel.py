"""How far, and how long, a vehicle has to travel to a stop and from there to its end.

A matrix may break the triangle inequality, and so may rounding. Only a shortest path by way of
other stops and of reloads is then a lower bound. That takes quadratic time, and is sought only for
stops that fail on the direct trip.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from combiroute.routing.diagnosis.conditions import Indices, Lists
from combiroute.routing.model.arrays import Flags, Floats
from combiroute.routing.model.problem import Problem
from combiroute.routing.model.rounding import Rounding

# An open start or end, which is no distance from anywhere.
NOWHERE = -1
# A longer list of places is not worth measuring, and counts as `NOWHERE`.
_MAX_STATIONS = 32
# Matrix entries read, per table, before the remaining sources share one weaker search.
_SEARCH_BUDGET = 5_000_000
# Past this many rounded legs, a path is taken to lose all that rounding can take at every stop.
_MOST_MEASURED_LEGS = 120_000_000

_Rows = Callable[[int], Floats]


class Legs(NamedTuple):
    distance: Floats
    time: Floats


class Stations(Lists):
    """For each vehicle, the places from which it may come, or to which it may go."""

    def __init__(self, places: Sequence[Sequence[int]]) -> None:
        super().__init__([own if len(own) <= _MAX_STATIONS else (NOWHERE,) for own in places])
        self.every = frozenset(self.items.tolist()) - {NOWHERE}


class _Table(NamedTuple):
    profile: str
    homeward: bool
    timed: bool


class DirectTravel:
    """The direct legs, for pairs of a vehicle and a location. An unknown time counts as 0."""

    def __init__(self, problem: Problem) -> None:
        self._network, vehicles = problem.network, problem.vehicles
        names = sorted({vehicle.profile for vehicle in vehicles})
        self._profiles = {name: number for number, name in enumerate(names)}
        self._profile = np.array([self._profiles[v.profile] for v in vehicles], np.intp)
        self._pace = np.array([problem.units.hour / (v.speed or np.inf) for v in vehicles])
        self._speed_factor = np.array([vehicle.speed_factor for vehicle in vehicles])
        self._pickups = frozenset(problem.stops[s.pickup].location for s in problem.shipments)

    def outward(self, stations: Stations, vehicles: Indices, places: Indices) -> Legs:
        return self._nearest(stations, vehicles, places, homeward=False)

    def homeward(self, stations: Stations, vehicles: Indices, places: Indices) -> Legs:
        return self._nearest(stations, vehicles, places, homeward=True)

    def between(self, vehicles: Indices, origins: Indices, places: Indices) -> Legs:
        """For shortest paths, each of `origins` must be a shipment's pickup, or `NOWHERE`."""
        return self._legs(vehicles, origins, self._pickups, places, homeward=False)

    def _nearest(self, stations: Stations, v: Indices, places: Indices, homeward: bool) -> Legs:
        rows, owners, first = stations.pick(v)
        legs = self._legs(v[owners], stations.items[rows], stations.every, places[owners], homeward)
        return Legs(*(np.minimum.reduceat(figures, first) for figures in legs))

    def _legs(
        self, v: Indices, sources: Indices, every: frozenset[int], places: Indices, homeward: bool
    ) -> Legs:
        distance, time = np.zeros((2, len(v)))
        for name, number in self._profiles.items():
            rows = np.flatnonzero((self._profile[v] == number) & (sources != NOWHERE))
            if not len(rows):
                continue
            ends = (sources[rows], every, places[rows])
            distance[rows] = self._measure(_Table(name, homeward, timed=False), *ends)
            if self._network.duration_matrix(name) is None:
                rows = rows[np.isfinite(distance[rows])]
                time[rows] = distance[rows] * self._pace[v[rows]]
            else:
                durations = self._measure(_Table(name, homeward, timed=True), *ends)
                time[rows] = durations / self._speed_factor[v[rows]]
        return Legs(distance, time)

    def _measure(
        self, table: _Table, sources: Indices, every: frozenset[int], places: Indices
    ) -> Floats:
        if table.profile not in self._network.matrices:
            return self._network.distances(table.profile, sources, places)
        return np.asarray(self._matrix(table)[sources, places])

    def _matrix(self, table: _Table) -> Floats:
        """Turned so that a row belongs to the source, whichever the direction."""
        matrices = self._network.matrices[table.profile]
        matrix = matrices.durations if table.timed else matrices.distances
        assert matrix is not None
        return matrix.T if table.homeward else matrix


class ShortestTravel(DirectTravel):
    """Lower bounds: a vehicle may pass through any place of reload, and any stop not `closed`."""

    def __init__(self, problem: Problem, closed: frozenset[int] = frozenset()) -> None:
        super().__init__(problem)
        places = [stop.location for at, stop in enumerate(problem.stops) if at not in closed]
        places += [place for v in problem.vehicles if v.reload for place in v.reload.locations]
        self._passable = np.zeros(len(self._network.location_ids), np.bool_)
        self._passable[places] = True
        self._own: dict[_Table, dict[int, Floats]] = defaultdict(dict)
        self._shared: dict[tuple[_Table, frozenset[int]], Floats] = {}

    def _measure(
        self, table: _Table, sources: Indices, every: frozenset[int], places: Indices
    ) -> Floats:
        network, size = self._network, len(self._passable)
        if table.profile not in network.matrices:
            direct = super()._measure(table, sources, every, places)
            if network.rounding is Rounding.NONE:
                return direct
            if (passable := int(self._passable.sum())) * size > _MOST_MEASURED_LEGS:
                saved = (passable + 1) * network.rounding_loss + 1 / network.rounding_scale
                return np.maximum(direct - saved, 0.0)
            table = table._replace(homeward=False)  # Measured legs are the same both ways.
        legs_from, own = self._rows(table), self._own[table]
        lengths = np.full(len(places), np.nan)
        for source in np.unique(sources).tolist():
            if source not in own and (len(own) + 1) * size**2 <= _SEARCH_BUDGET:
                own[source] = _dijkstra(legs_from, frozenset({source}), self._passable)
            if source in own:
                lengths[sources == source] = own[source][places[sources == source]]
        if (rest := np.isnan(lengths)).any():
            if (table, every) not in self._shared:
                self._shared[table, every] = _dijkstra(legs_from, every, self._passable)
            lengths[rest] = self._shared[table, every][places[rest]]
        return lengths

    def _rows(self, table: _Table) -> _Rows:
        if table.profile in self._network.matrices:
            return self._matrix(table).__getitem__
        everywhere = np.arange(len(self._passable))
        return lambda place: self._network.distances(table.profile, place, everywhere)


def _dijkstra(legs_from: _Rows, sources: frozenset[int], passable: Flags) -> Floats:
    """The length of the shortest path to each location from the nearest of `sources`."""
    lengths = np.full(len(passable), np.inf)
    for source in sources:
        np.minimum(lengths, legs_from(source), out=lengths)
    closed = np.where(passable, 0.0, np.inf)
    while True:
        waiting = lengths + closed
        nearest = int(waiting.argmin())
        if waiting[nearest] == np.inf:
            return lengths
        closed[nearest] = np.inf
        np.minimum(lengths, lengths[nearest] + legs_from(nearest), out=lengths)
