"""Runs the labelling kernels within a memory cap, and reads routes off their labels."""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from combiroute.routing.exact.fleet import Flags, Ints
from combiroute.routing.exact.graphs import mirrored
from combiroute.routing.exact.labelling import (
    ENTRY,
    OUT_OF_MEMORY,
    Completions,
    Fronts,
    enumerate_routes,
    price_routes,
)
from combiroute.routing.exact.labels import LABEL, Graph, Labels, trace_paths
from combiroute.routing.exact.routes import Routes
from combiroute.routing.network import Floats

NEIGHBOURHOOD = 8
MEMORY_CAP = 256 * 2**20
WIDEST_FRONT = 8192
_FIRST_LABELS = 2**14
_FEWEST_COLUMNS = 30


class Priced(NamedTuple):
    """The cheapest routes found. If `exact`, no route has a reduced cost below `least`."""

    routes: Routes
    least: float
    exact: bool


@dataclass
class Pricer:
    """Labelling for one kind of vehicle."""

    graph: Graph
    kind: int
    neighbours: NDArray[np.uint64]
    _room: int = _FIRST_LABELS

    def price(self, prices: Floats, width: int) -> Priced:
        """Keeps at most `width` labels at a node, which is a heuristic unless that is enough."""
        labels, fronts, exact = self._label(self.graph, prices, width)
        ends = fronts.entry["label"][-1, : fronts.size[-1]]
        least = labels.state["reduced_cost"][ends].min(initial=inf)
        return Priced(self._read(labels, ends), float(least), exact)

    def completions(self, prices: Floats) -> Completions | None:
        labels, fronts, exact = self._label(mirrored(self.graph), prices.T.copy(), WIDEST_FRONT)
        return Completions(labels, fronts, inf) if exact else None

    def enumerate(self, prices: Floats, ends: Completions, most: int) -> Routes | None:
        """The routes whose reduced cost is within `ends.limit`, if `most` labels find them."""
        everyone = np.full_like(self.neighbours, np.iinfo(np.uint64).max)
        room = _FIRST_LABELS
        while True:
            labels = self._allocate(min(room, most))
            slots = np.full(len(labels.state) | 1, -1, np.int32)
            made = enumerate_routes(self.graph, prices, everyone, labels, slots, ends)
            if made != OUT_OF_MEMORY:
                state = labels.state[:made]
                finished = (state["node"] == len(prices) - 1) & ~state["dropped"]
                return self._read(labels, np.flatnonzero(finished)[1:])
            if len(labels.state) < room:
                return None
            room *= 16

    def _label(self, graph: Graph, prices: Floats, width: int) -> tuple[Labels, Fronts, bool]:
        nodes = len(prices)
        room = np.append(np.full(nodes - 1, width), max(nodes, _FEWEST_COLUMNS))
        while True:
            labels = self._allocate(self._room)
            fronts = Fronts(
                np.empty((nodes, room.max()), ENTRY),
                np.zeros(nodes, np.int64),
                room,
                np.zeros(nodes, np.bool_),
            )
            if price_routes(graph, prices, self.neighbours, labels, fronts) != OUT_OF_MEMORY:
                return labels, fronts, not fronts.truncated[:-1].any()
            if len(labels.state) < self._room:
                return labels, fronts, False
            self._room *= 4

    def _allocate(self, room: int) -> Labels:
        commodities, words = len(self.graph.capacity), self.neighbours.shape[1]
        room = min(room, MEMORY_CAP // (LABEL.itemsize + 16 * commodities + 8 * words))
        return Labels(
            np.empty(room, LABEL),
            np.empty((room, commodities)),
            np.empty((room, commodities)),
            np.empty((room, words), np.uint64),
        )

    def _read(self, labels: Labels, ends: Ints) -> Routes:
        depot, state = len(self.neighbours) - 1, labels.state
        paths = trace_paths(state, np.ascontiguousarray(ends))
        kind = np.full(len(ends), self.kind)
        return Routes(depot, paths, kind, state["cost"][ends], state["ready"][ends])


def nearest_neighbours(distance: Floats) -> NDArray[np.uint64]:
    """For each node, the stops that an ng-route still remembers there, as a set of bits."""
    apart = np.minimum(distance, distance.T)[:, :-1]
    nearest = np.argsort(apart, axis=1, kind="stable")[:, :NEIGHBOURHOOD]
    remembered: Flags = np.zeros((len(distance), -(-len(distance) // 64) * 64), np.bool_)
    np.put_along_axis(remembered, nearest, True, axis=1)
    return np.packbits(remembered, axis=1, bitorder="little").view("<u8")
