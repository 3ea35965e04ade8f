"""Runs the labelling kernels within a memory cap, and reads routes off their labels."""

import mmap
from math import inf, prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from combiroute.routing.exact.common.routes import Routes
from combiroute.routing.exact.route_model.graphs import mirrored
from combiroute.routing.exact.route_model.kernels.enumeration import enumerate_routes
from combiroute.routing.exact.route_model.kernels.fronts import ENTRY, Completions, Fronts
from combiroute.routing.exact.route_model.kernels.labelling import (
    Progress,
    join_halves,
    price_routes,
)
from combiroute.routing.exact.route_model.kernels.labels import (
    LABEL,
    OUT_OF_MEMORY,
    Graph,
    Labels,
    trace_paths,
)
from combiroute.routing.model.arrays import Flags, Floats, Ints

NEIGHBOURHOOD = 8
MEMORY_CAP = 256 * 2**20
WIDEST_FRONT = 16_384
# Wider searches than this are made from both ends.
ONE_WAY_WIDTH = 50
# Labels are made, and later pushed out of their front, many times over.
_LABELS_PER_PLACE = 100
_FEWEST_COLUMNS = 30


class Priced(NamedTuple):
    """The cheapest routes found. If `exact`, no route has a reduced cost below `least`."""

    routes: Routes
    least: float
    exact: bool


class _Run(NamedTuple):
    labels: Labels
    fronts: Fronts
    made: int

    @property
    def exact(self) -> bool:
        return self.made != OUT_OF_MEMORY and not self.fronts.truncated[:-1].any()


class Pricer:
    """Labelling for one kind of vehicle."""

    def __init__(self, graph: Graph, kind: int, neighbours: NDArray[np.uint64]) -> None:
        self.graph, self.kind, self.neighbours = graph, kind, neighbours
        self._one_way = Progress(0.0, 0.0, 0.0, np.zeros(len(graph.capacity)))
        self._sample: tuple[Labels, Ints] | None = None

    def price(self, prices: Floats, width: int, limit: float = inf) -> Priced:
        """Keeps at most `width` labels at a node, which is a heuristic unless that is enough.

        Routes whose reduced cost is `limit` or more may be missed.
        """
        # The mirrored graph knows nothing of duration, so its labels cannot stand in for routes.
        if width <= ONE_WAY_WIDTH or self.graph.tracks_duration or self._sample is None:
            run, limit = self._label(self.graph, prices, width, self._one_way), inf
            exact = run.exact
        else:
            progress = _tightest_resource(self.graph, *self._sample)
            back = self._label(mirrored(self.graph), prices.T.copy(), width, progress)
            ends = Completions(back.labels, back.fronts, limit)
            run = self._label(self.graph, prices, width, progress, ends)
            exact = run.exact and back.exact
        best = run.fronts.entry[-1, : run.fronts.size[-1]]
        if width <= ONE_WAY_WIDTH and len(best):
            self._sample = run.labels, best["label"].copy()
        least = float(best["reduced_cost"].min(initial=limit))
        return Priced(self._read(run.labels, best["label"].copy()), least, exact)

    def completions(self, prices: Floats) -> Completions | None:
        run = self._label(mirrored(self.graph), prices.T.copy(), WIDEST_FRONT, self._one_way)
        return Completions(run.labels, run.fronts, inf) if run.exact else None

    def enumerate(self, prices: Floats, ends: Completions, most: int) -> Routes | None:
        """The routes whose reduced cost is within `ends.limit`, if `most` labels find them."""
        everyone = np.full_like(self.neighbours, np.iinfo(np.uint64).max)
        labels = self._allocate(most)
        slots = np.full(len(labels.state) // 4 | 1, -1, np.int32)
        made = enumerate_routes(self.graph, prices, everyone, labels, slots, ends)
        if made == OUT_OF_MEMORY:
            return None
        state = labels.state[:made]
        finished = (state["node"] == len(prices) - 1) & ~state["dropped"]
        return self._read(labels, np.flatnonzero(finished)[1:])

    def _label(
        self,
        graph: Graph,
        prices: Floats,
        width: int,
        progress: Progress,
        ends: Completions | None = None,
    ) -> _Run:
        nodes = len(prices)
        room = np.append(np.full(nodes - 1, width), max(nodes, _FEWEST_COLUMNS))
        size, truncated = np.zeros(nodes, np.int64), np.zeros(nodes, np.bool_)
        fronts = Fronts(_reserve(ENTRY, nodes, int(room.max())), size, room, truncated)
        labels = self._allocate(_LABELS_PER_PLACE * int(room.sum()))
        made = price_routes(graph, prices, self.neighbours, labels, fronts, progress)
        if ends is not None and made != OUT_OF_MEMORY:
            made = join_halves(graph, prices, labels, made, fronts, progress, ends)
        return _Run(labels, fronts, made)

    def _allocate(self, room: int) -> Labels:
        commodities, words = len(self.graph.capacity), self.neighbours.shape[1]
        room = min(room, MEMORY_CAP // (LABEL.itemsize + 16 * commodities + 8 * words))
        return Labels(
            _reserve(LABEL, room),
            _reserve(np.float64, room, commodities),
            _reserve(np.float64, room, commodities),
            _reserve(np.uint64, room, words),
        )

    def _read(self, labels: Labels, ends: Ints) -> Routes:
        depot, state = len(self.neighbours) - 1, labels.state
        kind = np.full(len(ends), self.kind)
        return Routes(
            depot, trace_paths(state, ends), kind, state["cost"][ends], state["ready"][ends]
        )


def _reserve(dtype: DTypeLike, *shape: int) -> NDArray[Any]:
    """Like `np.empty`, which would ask for huge pages and so pay for much that is never touched."""
    size = prod(shape) * np.dtype(dtype).itemsize
    if size < 2**21:
        return np.empty(shape, dtype)
    return np.frombuffer(mmap.mmap(-1, size, mmap.MAP_PRIVATE), dtype).reshape(shape)


def _tightest_resource(graph: Graph, labels: Labels, routes: Ints) -> Progress:
    """Measures progress by the resource of which these good routes leave the least."""
    state = labels.state[routes]
    used = [
        state["ready"].mean() - graph.shift_start,
        state["distance"].mean(),
        state["stops"].mean(),
    ]
    used += (labels.peak[routes] + labels.collected[routes]).mean(axis=0).tolist()
    span = graph.shift_end - graph.shift_start
    limits = np.array([span, graph.max_distance, graph.max_stops, *(2 * graph.capacity)])
    weights = 1 / np.where(limits > 0, limits, inf)
    weights *= np.arange(len(weights)) == np.argmax(weights * used)
    time, distance, stops = weights[:3].tolist()
    return Progress(time, distance, stops, weights[3:])


def nearest_neighbours(distance: Floats) -> NDArray[np.uint64]:
    """For each node, the stops that an ng-route still remembers there, as a set of bits."""
    apart = np.minimum(distance, distance.T)[:, :-1]
    nearest = np.argsort(apart, axis=1, kind="stable")[:, :NEIGHBOURHOOD]
    remembered: Flags = np.zeros((len(distance), -(-len(distance) // 64) * 64), np.bool_)
    np.put_along_axis(remembered, nearest, True, axis=1)
    return np.packbits(remembered, axis=1, bitorder="little").view("<u8")
