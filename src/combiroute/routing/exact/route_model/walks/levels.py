"""Measures a route's load or its time in whole steps, rounded so that every real route fits."""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from combiroute.routing.exact.route_model.kernels.labels import Graph
from combiroute.routing.exact.route_model.walks.kernels.cheapest import Levels
from combiroute.routing.model.arrays import Flags, Floats, Ints

# Keeps a quotient that should be whole from being rounded the wrong way.
_SLACK = 1e-6
_SCALES_TRIED = 48


class Measured(NamedTuple):
    """What is left of a route fits in `room` levels, less `scale` times what it has used.

    That is its deliveries, its pickups, its count of stops and its time.
    """

    levels: Levels
    scale: Floats
    room: float


class Scales:
    """One kind's limits. `cost` has only the legs that can be on time and within the cutoff.

    A route has 1 of each limit. `by_node` is what each stop takes of the loads and of the count of
    stops, and `by_leg` has the legs that make up the time and the distance, each with its limit.
    """

    def __init__(self, graph: Graph, cutoff: float) -> None:
        self._opens, self._closes = _service_hours(graph)
        self._time = graph.work[:, None] + graph.travel
        arrival = self._opens[:, None] + self._time
        in_time = arrival - 1e-9 * (arrival + abs(graph.shift_start)) <= self._closes
        exists = np.isfinite(graph.cost) & (graph.cost <= cutoff)
        self.untimely = float((exists & ~in_time).sum() / max(exists.sum(), 1))
        legs = exists & in_time
        self._served: Flags = np.asarray(legs.any(axis=0) & legs.any(axis=1))
        self._served[-1] = False
        self.cost = np.where(legs, graph.cost, inf)
        amounts = np.column_stack([graph.delivery, graph.pickup, np.ones(len(legs))])
        amounts[-1], limits = 0.0, np.array([*graph.capacity, *graph.capacity, graph.max_stops])
        self._resources = np.flatnonzero((limits > 0) & (limits < inf) & amounts.any(axis=0))
        self._limits, self._measures = limits[self._resources], len(limits) + 1
        self.by_node: Floats = amounts[:, self._resources] / self._limits
        hours = min(graph.shift_end - graph.shift_start, graph.max_duration)
        totals = (self._time, hours), (graph.distance, graph.max_distance)
        self.by_leg = [(each, limit) for each, limit in totals if 0 < limit < inf]

    def by_load(self, most: int, column: int | None = None) -> Measured:
        """A column of `by_node`, at the scale that loses least.

        By default it is the load that needs the most vehicles.
        """
        shares, weight = self.by_node[self._served], np.zeros(len(self._served), np.int64)
        chosen = np.argsort(-shares.sum(axis=0))[:1] if column is None else np.array([column])
        load = shares[:, chosen].sum(axis=1)
        multiples = np.arange(1, most + 1)[:, None] * load
        exact = np.argmax(np.abs(multiples - multiples.round()).max(axis=1, initial=0) < _SLACK)
        scales = np.append(exact + 1, np.linspace(most, 1, _SCALES_TRIED).astype(int))
        steps = np.floor(scales[:, None] * load + _SLACK)
        # A stop that takes no step is given one.
        weights = np.maximum(steps, 1.0)
        tops = _most_on_a_route(weights, shares)
        routes = weights.sum(axis=1) / np.maximum(tops, 1)
        best = int(np.argmax(routes >= routes.max() * (1 - _SLACK)))
        weight[self._served], top = weights[best], int(tops[best])
        step = np.repeat(weight.astype(np.int16)[:, None], len(weight), axis=1)
        levels = _levels(step, np.zeros_like(weight), top - weight, self._served, top)
        room = scales[best] + _most_on_a_route(weights[best] - steps[best], shares)
        scale = np.zeros(self._measures)
        scale[self._resources[chosen]] = scales[best] / self._limits[chosen]
        return Measured(levels, scale, room + _SLACK * (len(load) + 1))

    def by_time(self, most: int) -> Measured | None:
        """`None` if some stop could be served at any time, however late."""
        served = self._served
        horizon = float(self._closes.max(where=served, initial=0.0))
        if not 0 < horizon < inf:
            return None
        scale = most / horizon
        step = np.minimum(self._time * scale, most + 1).astype(np.int16)
        # A leg that takes no step is given one, and stops stay open for as many as a route has.
        is_short = (np.isfinite(self.cost) & (step == 0))[:, :-1].any(axis=1)
        extra = int(_most_on_a_route(is_short[served] * 1.0, self.by_node[served]))
        np.maximum(step[:-1], 1, out=step[:-1])
        # Closing times already allow for the way home.
        step[:, -1] = 0
        first = (np.minimum(self._opens, horizon) * scale).astype(np.int64)
        last = (np.clip(self._closes, 0.0, horizon) * scale + _SLACK).astype(np.int64) + extra
        levels = _levels(step, first, last, served, most + extra)
        by_measure = np.append(np.zeros(self._measures - 1), scale)
        return Measured(levels, by_measure, most + extra + 1 + _SLACK)


def reversed_levels(levels: Levels) -> Levels:
    """For the same walks from their ends."""
    top = int(levels.closes[-1])
    served = levels.opens <= levels.closes
    return _levels(levels.step.T.copy(), top - levels.closes, top - levels.opens, served, top)


def _levels(step: NDArray[np.int16], opens: Ints, closes: Ints, served: Flags, top: int) -> Levels:
    opens, closes = np.where(served, opens, 0), np.where(served, closes, -1)
    opens[-1], closes[-1] = 0, top
    return Levels(step, opens, closes)


def _service_hours(graph: Graph) -> tuple[Floats, Floats]:
    """The earliest and the latest that work can begin at each node, from the start of the shift."""
    first = graph.first_window[:-1]
    if graph.shift_start == -inf:
        return np.zeros(len(first)), np.full(len(first), inf)
    opens = np.minimum.reduceat(graph.windows["opens"], first)
    closes = np.maximum.reduceat(graph.windows["last_arrival"], first)
    if graph.shift_end < inf:
        closes = np.minimum(closes, graph.shift_end - graph.work - graph.time_home)
    return np.maximum(opens - graph.shift_start, 0.0), closes - graph.shift_start


def _most_on_a_route(weights: Floats, shares: Floats) -> Ints:
    """No stops that fit together weigh more: the least of a fractional knapsack for each limit.

    The last axis of `weights` is the stops.
    """
    most = weights.sum(axis=-1)
    for share in shares.T:
        order = np.argsort(np.where(weights > 0, share, inf) / np.maximum(weights, 1.0))
        before = share[order].cumsum(axis=-1) - share[order]
        taken = np.clip((1 + 1e-9 - before) / np.maximum(share[order], 1e-100), 0.0, 1.0)
        most = np.minimum(most, (np.take_along_axis(weights, order, -1) * taken).sum(axis=-1))
    return np.asarray(most + _SLACK).astype(np.int64)
