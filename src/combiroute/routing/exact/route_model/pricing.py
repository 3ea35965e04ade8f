"""Runs the labelling kernels within a memory cap, and reads routes off their labels."""

import mmap
from collections.abc import Callable, Iterator
from functools import cached_property
from math import inf, prod
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import DTypeLike, NDArray

from combiroute.routing.exact.common.routes import Routes
from combiroute.routing.exact.route_model.graphs import as_bits, mirrored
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
from combiroute.routing.exact.route_model.kernels.tolls import Tolls
from combiroute.routing.exact.route_model.outlooks import Outlooks
from combiroute.routing.model.arrays import Flags, Floats, Ints

NEIGHBOURHOOD = 8
MEMORY_CAP = 256 * 2**20
WIDEST_FRONT = 16_384
# Wider searches than this are made from both ends.
ONE_WAY_WIDTH = 50
# Labels are made, and later pushed out of their front, many times over.
_LABELS_PER_PLACE = 100
_FEWEST_COLUMNS = 30
# A memory limit counts what is reserved, so a run starts with this many and is repeated with more.
_FIRST_LABELS, _GROWTH = 2**16, 4

# Lists the routes whose reduced cost is within a limit, if so many labels find them.
Lister = Callable[[float, int], Routes | None]


class Priced(NamedTuple):
    """The cheapest routes found. If `exact`, no route has a reduced cost below `least`."""

    routes: Routes
    least: float
    exact: bool


class Pricing(Protocol):
    """`cost` has the least that each leg between nodes costs. Prices add the duals to it."""

    kind: int
    cost: Floats

    def price(self, prices: Floats, width: int, limit: float = inf) -> Priced: ...

    def lister(self, prices: Floats) -> Lister | None: ...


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
        self.cost, self._room = graph.cost, _FIRST_LABELS
        self._one_way = Progress(0.0, 0.0, 0.0, np.zeros(len(graph.capacity)))
        self._sample: Labels | None = None
        self._outlooks = Outlooks(graph)

    def charge(self, tolls: Tolls) -> None:
        """Adds these to the reduced costs from now on, in place of any others."""
        self.graph = self.graph._replace(tolls=tolls)

    def price(self, prices: Floats, width: int, limit: float = inf) -> Priced:
        """Keeps at most `width` labels at a node, which is a heuristic unless that is enough.

        Routes whose reduced cost is `limit` or more may be missed.
        """
        # The mirrored graph knows nothing of duration, so its labels cannot stand in for routes.
        if width <= ONE_WAY_WIDTH or self.graph.tracks_duration or self._sample is None:
            limit = limit if self._outlooks else inf
            run = self._label(prices, width, limit, self._one_way)
            exact = run.exact
        else:
            progress = _tightest_resource(self.graph, self._sample)
            back = self._label(prices, width, limit, progress, backwards=True)
            ends = Completions(back.labels, back.fronts, limit)
            run = self._label(prices, width, limit, progress, ends)
            exact = run.exact and back.exact
        best = run.fronts.entry[-1, : run.fronts.size[-1]]
        if width <= ONE_WAY_WIDTH and len(best):
            self._sample = _chosen(run.labels, best["label"])
        least = float(best["reduced_cost"].min(initial=limit))
        return Priced(self._read(run.labels, best["label"].copy()), least, exact)

    def lister(self, prices: Floats) -> Lister | None:
        """`None` if the ways to end a route do not fit in memory."""
        if self._outlooks:
            # Far fewer of them are within a limit, so they are found anew for each.
            return lambda limit, most: self._list(prices, self._ends(prices, limit, most), most)
        ends = self._ends(prices, inf)
        return ends and (lambda limit, most: self._list(prices, ends._replace(limit=limit), most))

    @cached_property
    def _mirror(self) -> tuple[Graph, Outlooks]:
        graph = mirrored(self.graph)
        return graph, Outlooks(graph)

    def _ends(self, prices: Floats, limit: float, most: float = inf) -> Completions | None:
        run = self._label(prices, WIDEST_FRONT, limit, self._one_way, backwards=True, most=most / 4)
        if not run.exact:
            return None
        # Every kind's are kept at once, so only what is in the fronts.
        entry = run.fronts.entry[:, : run.fronts.size.max(initial=1)].copy()
        used = np.arange(entry.shape[1]) < run.fronts.size[:, None]
        labels = _chosen(run.labels, entry["label"][used])
        entry["label"][used] = np.arange(len(labels.state))
        return Completions(labels, run.fronts._replace(entry=entry), limit)

    def _list(self, prices: Floats, ends: Completions | None, most: int) -> Routes | None:
        if ends is None:
            return None
        everyone = np.full_like(self.neighbours, np.iinfo(np.uint64).max)
        for labels in self._ever_more_labels(most):
            slots = np.full(len(labels.state) // 4 | 1, -1, np.int32)
            made = enumerate_routes(self.graph, prices, everyone, labels, slots, ends)
            if made != OUT_OF_MEMORY:
                state = labels.state[:made]
                finished = (state["node"] == len(prices) - 1) & ~state["dropped"]
                return self._read(labels, np.flatnonzero(finished)[1:])
        return None

    def _label(
        self,
        prices: Floats,
        width: int,
        limit: float,
        progress: Progress,
        ends: Completions | None = None,
        *,
        backwards: bool = False,
        most: float = inf,
    ) -> _Run:
        graph, outlooks = self._mirror if backwards else (self.graph, self._outlooks)
        graph, prices = (
            graph._replace(tolls=self.graph.tolls),
            prices.T.copy() if backwards else prices,
        )
        nodes, outlook = len(prices), outlooks.at(prices, limit)
        room = np.append(np.full(nodes - 1, width), max(nodes, _FEWEST_COLUMNS))
        entry = _reserve(ENTRY, nodes, int(room.max()))
        for labels in self._ever_more_labels(int(min(_LABELS_PER_PLACE * room.sum(), most))):
            fronts = Fronts(entry, np.zeros(nodes, np.int64), room, np.zeros(nodes, np.bool_))
            made = price_routes(graph, prices, self.neighbours, labels, fronts, progress, outlook)
            if ends is not None and made != OUT_OF_MEMORY:
                made = join_halves(graph, prices, labels, made, fronts, progress, ends)
            if made != OUT_OF_MEMORY:
                break
        return _Run(labels, fronts, made)

    def _ever_more_labels(self, most: int) -> Iterator[Labels]:
        """From as many as were last enough, up to `most` or the memory cap."""
        commodities, words = len(self.graph.capacity), self.neighbours.shape[1]
        tolls = self.graph.tolls.member.shape[1]
        most = min(most, MEMORY_CAP // (LABEL.itemsize + 16 * commodities + 8 * (words + tolls)))
        while True:
            room = min(self._room, most)
            yield Labels(
                _reserve(LABEL, room),
                _reserve(np.float64, room, commodities),
                _reserve(np.float64, room, commodities),
                _reserve(np.uint64, room, words),
                _reserve(np.uint64, room, tolls),
            )
            if room == most:
                return
            self._room *= _GROWTH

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


def _chosen(labels: Labels, which: Ints) -> Labels:
    return Labels._make(array[which] for array in labels)


def _tightest_resource(graph: Graph, routes: Labels) -> Progress:
    """Measures progress by the resource of which these good routes leave the least."""
    state = routes.state
    used = [
        state["ready"].mean() - graph.shift_start,
        state["distance"].mean(),
        state["stops"].mean(),
    ]
    used += (routes.peak + routes.collected).mean(axis=0).tolist()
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
    remembered: Flags = np.zeros(distance.shape, np.bool_)
    np.put_along_axis(remembered, nearest, True, axis=1)
    return as_bits(remembered)
