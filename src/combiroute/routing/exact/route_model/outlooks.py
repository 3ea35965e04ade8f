"""Bounds the ways to finish a route by walks, once for each of its tightest limits."""

from math import inf

import numpy as np

from combiroute.routing.exact.route_model.kernels.labels import Graph
from combiroute.routing.exact.route_model.kernels.outlook import Outlook
from combiroute.routing.exact.route_model.walks.levels import Measured, Scales, reversed_levels
from combiroute.routing.exact.route_model.walks.walker import walk
from combiroute.routing.model.arrays import Floats

# Up to this many stops, labelling is quicker than finding what it could leave out.
FEW_STOPS = 25
_LEVELS_PER_STOP, _FEWEST_LEVELS, _MOST_LEVELS = 32, 40, 250
# A load counts if it alone would fill so many vehicles.
_MOST_LOADS, _FEWEST_ROUTES = 4, 1.2


class Outlooks:
    def __init__(self, graph: Graph) -> None:
        self._measures = _measures(graph) if len(graph.work) > FEW_STOPS + 1 else []
        self._levels = [reversed_levels(measure.levels) for measure in self._measures]
        self._last: tuple[Floats, Outlook] | None = None

    def __bool__(self) -> bool:
        return bool(self._measures)

    def at(self, prices: Floats | None, limit: float) -> Outlook:
        """Without prices, it rules nothing out."""
        if prices is None:
            return Outlook(np.empty((0, 1, 1)), np.empty((0, 1)), np.empty(0), float(limit))
        if self._last is None or not np.array_equal(self._last[0], prices):
            self._last = prices, self._outlook(prices)
        return self._last[1]._replace(limit=float(limit))

    def _outlook(self, prices: Floats) -> Outlook:
        top = max((int(levels.closes[-1]) for levels in self._levels), default=0)
        least = np.empty((len(self._levels), top + 1, len(prices)))
        for table, levels in zip(least, self._levels, strict=True):
            best = walk(levels, prices.T.copy())[1].best
            table[: len(best)], table[len(best) :] = best, best[-1]
        scale = np.array([measure.scale for measure in self._measures], ndmin=2)
        return Outlook(least, scale, np.array([measure.room for measure in self._measures]), inf)


def _measures(graph: Graph) -> list[Measured]:
    scales = Scales(graph, inf)
    routes = scales.by_node.sum(axis=0)
    most = _LEVELS_PER_STOP * len(graph.work) / routes.max(initial=1.0)
    most = int(np.clip(most, _FEWEST_LEVELS, _MOST_LEVELS))
    tight = [
        c
        for c in np.argsort(-routes).tolist()
        if routes[c] > max(0.5 * routes.max(), _FEWEST_ROUTES)
    ]
    measures = [scales.by_load(most, c) for c in tight[:_MOST_LOADS]]
    timed = scales.by_time(most)
    return [*measures, timed] if timed else measures
