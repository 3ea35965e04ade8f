"""Conditions that any route must meet if it takes a given vehicle to a given stop."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from combiroute.routing.diagnosis.fleet import MARGIN, Fleet, Indices
from combiroute.routing.diagnosis.travel import DirectTravel
from combiroute.routing.evaluation.result import Reason
from combiroute.routing.model.arrays import Floats
from combiroute.routing.model.wording import amount

_ANY_FINITE = 1e300


class Check(NamedTuple):
    """For each pair of a vehicle and a stop, the least that is needed and the most allowed."""

    reason: Reason
    need: Floats
    limit: Floats
    wording: Callable[[float, float], str]


class Checks:
    """Loads come first, since they need no travel and settle the matter for good."""

    def __init__(self, fleet: Fleet) -> None:
        self._fleet, self._problem = fleet, fleet.problem
        windows = [stop.time_windows or ((0.0, np.inf),) for stop in self._problem.stops]
        self._window_count = np.array([len(own) for own in windows], np.intp)
        self._first_window = self._window_count.cumsum() - self._window_count
        edges = [edge for own in windows for window in own for edge in window]
        self._opens, self._closes = np.array(edges, np.float64).reshape(-1, 2).T

    def all(self, travel: DirectTravel, vehicles: Indices, stops: Indices) -> Iterator[Check]:
        yield from self._loads(vehicles, stops)
        yield from self._trip(travel, vehicles, stops)

    def _loads(self, v: Indices, s: Indices) -> Iterator[Check]:
        fleet, problem = self._fleet, self._problem
        for k, commodity in enumerate(problem.commodities):
            before = fleet.peak_load[v, k] + problem.deliveries[s, k]
            after = fleet.last_load[v, k] + problem.pickups[s, k]
            wording = partial(_overload, commodity.id, commodity.unit)
            yield Check(Reason.CAPACITY, np.maximum(before, after), fleet.capacity[v, k], wording)
        before = fleet.peak_payload[v] + problem.deliveries[s] @ fleet.unit_weights
        after = fleet.last_payload[v] + problem.pickups[s] @ fleet.unit_weights
        wording = partial(_over_limit, "have a payload of", None)
        yield Check(Reason.CAPACITY, np.maximum(before, after), fleet.max_payload[v], wording)

    def _trip(self, travel: DirectTravel, v: Indices, s: Indices) -> Iterator[Check]:
        fleet, units = self._fleet, self._problem.units
        there = travel.outward(v, fleet.stop_locations[s])
        finite = np.full(len(v), _ANY_FINITE)
        yield Check(Reason.UNREACHABLE, there.distance, finite, _no_way_there)
        home = travel.homeward(v, fleet.stop_locations[s])
        yield Check(Reason.UNREACHABLE, home.distance, finite, _no_way_home)

        distance = fleet.distance[v] + there.distance + home.distance
        arrival, rest = fleet.ready[v] + there.time, self._problem.stop_times[s] + home.time
        for verb, need, limit, unit in (
            ("have a stop count of", fleet.stops_made[v] + 1, fleet.max_stops, None),
            ("travel", distance, fleet.max_distance, units.distance),
            ("be out for", fleet.busy[v] + there.time + rest, fleet.max_duration, units.time),
            ("end at", arrival + rest, fleet.latest_end, units.time),
        ):
            yield Check(Reason.ROUTE_LIMIT, need, limit[v], partial(_over_limit, verb, unit))

        last_close, opening = self._windows(s, arrival)
        yield Check(Reason.TIME_WINDOW, arrival, last_close, partial(_late, units.time))
        wording = partial(_over_limit, "wait for a window and end at", units.time)
        yield Check(Reason.TIME_WINDOW, opening + rest, fleet.latest_end[v], wording)

    def _windows(self, stops: Indices, arrival: Floats) -> tuple[Floats, Floats]:
        """When the last window closes, and when the first that has not closed on arrival opens."""
        counts = self._window_count[stops]
        first = counts.cumsum() - counts
        rows = np.arange(counts.sum()) + np.repeat(self._first_window[stops] - first, counts)
        closes = self._closes[rows]
        opens = np.where(np.repeat(arrival, counts) > closes * MARGIN, np.inf, self._opens[rows])
        return np.maximum.reduceat(closes, first), np.minimum.reduceat(opens, first)


def _overload(commodity: str, unit: str | None, load: float, capacity: float) -> str:
    return f"would carry {amount(load, unit)} of {commodity} and holds {amount(capacity, unit)}"


def _over_limit(verb: str, unit: str | None, need: float, limit: float) -> str:
    return f"would {verb} {amount(need, unit)} at best, against a limit of {amount(limit, unit)}"


def _late(unit: str, arrival: float, closes: float) -> str:
    return (
        f"would arrive at {amount(arrival, unit)} at best, and the last window closes at "
        f"{amount(closes, unit)}"
    )


def _no_way_there(_need: float, _limit: float) -> str:
    return "has no chain of legs that leads there"


def _no_way_home(_need: float, _limit: float) -> str:
    return "has no chain of legs that leads from there to its end"
