"""The walks of one kind of vehicle, at the prices that the duals put on its legs."""

from copy import copy
from math import inf

import numpy as np

from combiroute.routing.exact.common.kinds import Kind
from combiroute.routing.exact.lp.linear import ROUNDING
from combiroute.routing.exact.route_model.walks.kernels.cheapest import (
    Arrivals,
    Levels,
    cheapest_walks,
    through_legs,
    through_stops,
)
from combiroute.routing.exact.route_model.walks.kernels.smoothed import (
    Lattice,
    Tables,
    soft_minimum,
)
from combiroute.routing.exact.route_model.walks.levels import Scales, reversed_levels
from combiroute.routing.model.arrays import Flags, Floats, Ints

# Of the legs from other stops into each, and how many of them may stay because they are in use.
SLOTS, _KEPT = 8, 5
_IN_USE = 1e-4
_MOST_LEVELS = 4_000


def tables_for(levels: int, stops: int) -> Tables:
    """Room that all walkers share."""
    shape = min(levels, _MOST_LEVELS), min(SLOTS, stops) + 2, stops + 1
    return Tables(np.zeros(shape), np.zeros(shape), np.zeros(shape))


class Walker:
    """The soft minimum ranges over a few legs, `tail` to `head`, and the least price over all.

    Those legs are in rows: the slots, the legs from the depot, and the legs home. Each of the
    kind's `limits` is kept on average, by a dual on the `excess` that the legs add up to. From
    `fewest` to `count` of its vehicles drive.
    """

    def __init__(
        self, kind: Kind, scales: Scales, levels: Levels, tables: Tables, known: Flags
    ) -> None:
        self._scales, self._levels, self._tables = scales, levels, tables
        self._stops = len(scales.cost) - 1
        self.count = kind.count if kind.must_drive else min(kind.count, self._stops)
        self.fewest = self.count * kind.must_drive
        self.limits = scales.by_node.shape[1] + len(scales.by_leg)
        self._rank = _ranked(scales.cost)
        self._use_legs(np.where(known[:-1, :-1], -1.0, self._rank))

    @property
    def routes(self) -> float:
        """In the last soft minimum."""
        return float(self.flow[-self._stops :].sum())

    def recounted(self, fewest: int, count: int) -> "Walker":
        other = copy(self)
        other.fewest, other.count = fewest, count
        return other

    def remeasured(self, levels: Levels) -> "Walker":
        other = copy(self)
        other._levels = levels
        other._lattice = _lattice(levels, self.tail.reshape(-1, self._stops)[:-1])
        return other

    def choose_legs(self) -> None:
        """The busiest, and those that the last survey found on the cheapest walks."""
        rank, flow = self._rank.copy(), self.flow.reshape(-1, self._stops)[:-2]
        busiest = np.argsort(-flow, axis=0)[:_KEPT]
        kept = np.take_along_axis(self.tail.reshape(-1, self._stops), busiest, axis=0)
        in_use = np.take_along_axis(flow, busiest, axis=0) > _IN_USE
        rank[kept[in_use], np.nonzero(in_use)[1]] = -1.0
        self._use_legs(rank)

    def smoothed(self, prices: Floats, softness: float) -> float:
        """What the kind's vehicles add to the Lagrangian. It sets `flow` to each leg's use."""
        by_slot = (prices / softness).reshape(-1, self._stops)
        used = np.zeros_like(by_slot)
        tables = Tables._make(table[: self._levels.closes[-1] + 1] for table in self._tables)
        least = soft_minimum(self._lattice, by_slot, tables, used) if self.count else inf
        self.flow = used.ravel()
        if least == inf:
            return 0.0
        or_idle, spare = -float(np.logaddexp(-least, 0.0)), self.count - self.fewest
        self.flow *= (self.fewest + spare * np.exp(or_idle - least)) / used[-1].sum()
        return softness * (self.fewest * least + spare * or_idle)

    def prices(self, duals: Floats) -> Floats:
        """Of every leg, under the duals of this kind's limits."""
        scales = self._scales
        by_node, by_leg = np.split(duals, [scales.by_node.shape[1]])
        prices = scales.cost + (scales.by_node * by_node).sum(axis=1)
        for (legs, limit), dual in zip(scales.by_leg, by_leg.tolist(), strict=True):
            prices += dual / limit * legs
        prices[-1] -= duals.sum()
        return np.asarray(prices)

    def least(self, prices: Floats, *, survey: bool) -> tuple[float, Floats]:
        """No walk has a lower price. With it comes the least of any walk through each stop.

        A `survey` also notes which legs are on the cheapest walks.
        """
        back, mirror = reversed_levels(self._levels), prices.T.copy()
        (least, heads), (_, tails) = walk(self._levels, prices), walk(back, mirror)
        by_stop = np.empty((len(heads.best), self._stops))
        through_stops(heads, tails, by_stop)
        if survey:
            through = np.full(prices.shape, inf)
            through_legs(back, mirror, tails, heads, by_stop[::-1].copy(), through)
            through = through.T.copy()
            through_legs(self._levels, prices, heads, tails, by_stop, through)
            self._rank = _ranked(through)
        largest = float(np.abs(prices).max(where=np.isfinite(prices), initial=0.0))
        return least - ROUNDING * len(by_stop) * largest, by_stop.min(axis=0)

    def _use_legs(self, rank: Floats) -> None:
        stops, scales, slots = self._stops, self._scales, min(SLOTS, self._stops)
        everyone, depot = np.arange(stops), np.full(stops, stops)
        tails = np.vstack([np.argpartition(rank, slots - 1, axis=0)[:slots], depot])
        self.tail: Ints = np.append(tails, everyone)
        self.head: Ints = np.append(np.tile(everyone, slots + 1), depot)
        legs = self.tail, self.head
        self.leg_cost, self.flow = scales.cost[legs], np.zeros(len(self.tail))
        by_leg = [each[legs] / limit for each, limit in scales.by_leg]
        self.excess = np.vstack([scales.by_node[self.head].T, *by_leg]) - (self.tail == stops)
        self._lattice: Lattice = _lattice(self._levels, tails)


def walk(levels: Levels, prices: Floats) -> tuple[float, Arrivals]:
    shape = int(levels.closes[-1]) + 1, len(prices)
    origin = np.full(shape, len(prices) - 1, np.int16)
    arrivals = Arrivals(np.full(shape, inf), origin, np.full(shape, inf))
    return cheapest_walks(levels, prices, arrivals), arrivals


def _ranked(cost: Floats) -> Floats:
    """By how much each leg between stops is worse than the best from its tail or to its head."""
    cost = cost[:-1, :-1]
    best = np.maximum(cost.min(axis=1, keepdims=True), cost.min(axis=0))
    return np.asarray(cost - np.where(best < inf, best, 0.0))


def _lattice(levels: Levels, tails: Ints) -> Lattice:
    """A leg continues the walks at its tail that did not come from its head."""
    (slots, stops), nodes = tails.shape, len(levels.opens)
    heads = np.arange(stops)
    slot_of = np.full((nodes, nodes), slots, np.int8)
    slot_of[tails, heads] = np.arange(slots)[:, None]
    step = np.maximum(levels.step[tails, heads], tails < stops).astype(np.int64)
    source = (slot_of[heads, tails] - step * (slots + 1)) * nodes + tails
    return Lattice(source, levels.opens[:-1], levels.closes[:-1])
