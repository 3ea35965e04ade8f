"""Runs the labelling kernels within a memory cap, from one end of a route or from both."""

import mmap
from collections.abc import Iterator
from functools import cached_property
from math import inf, prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from combiroute.routing.exact.route_model.graphs import mirrored
from combiroute.routing.exact.route_model.kernels import halves, signature
from combiroute.routing.exact.route_model.kernels.completions import Completions, index_fronts
from combiroute.routing.exact.route_model.kernels.enumeration import enumerate_routes
from combiroute.routing.exact.route_model.kernels.fronts import ENTRY, Fronts
from combiroute.routing.exact.route_model.kernels.halves import OtherHalf, Progress
from combiroute.routing.exact.route_model.kernels.labelling import price_routes
from combiroute.routing.exact.route_model.kernels.labels import LABEL, OUT_OF_MEMORY, Graph, Labels
from combiroute.routing.exact.route_model.outlooks import Outlooks
from combiroute.routing.model.arrays import Floats, Ints

MEMORY_CAP = 256 * 2**20
_FRONTS_BYTES = 96 * 2**20
# Labels are made, and later pushed out of their front, many times over.
_LABELS_PER_PLACE = 100
_FEWEST_COLUMNS = 30
# A memory limit counts what is reserved, so a run starts with this many and is repeated with more.
_FIRST_LABELS, _GROWTH = 2**16, 4
_EVERY_BYTE = 0x0101010101010101


class Manner(NamedTuple):
    """`width` is the most labels at a node, and `blur` the `Fronts.blur` of each resource."""

    width: int
    blur: int = 0
    looks_ahead: bool = True
    from_both_ends: bool = True


class Task(NamedTuple):
    """Routes above `limit` are of no interest, nor is an answer that takes over `most` labels."""

    prices: Floats
    manner: Manner
    limit: float
    most: float = inf


class Run(NamedTuple):
    labels: Labels
    fronts: Fronts
    exact: bool

    def completions(self, limit: float) -> Completions:
        shape = signature.BYTES, signature.STEPS + 1, len(self.fronts.size)
        index_fronts(self.fronts, first := np.empty(shape, np.int16))
        return Completions(self.labels, self.fronts, first, float(limit))

    def compacted(self) -> "Run":
        """With only the labels that are in the fronts."""
        entry = self.fronts.entry[:, : self.fronts.size.max(initial=1)].copy()
        used = np.arange(entry.shape[1]) < self.fronts.size[:, None]
        labels = Labels._make(array[entry["label"][used]] for array in self.labels)
        entry["label"][used] = np.arange(len(labels.state))
        return Run(labels, self.fronts._replace(entry=entry), self.exact)


class Labeller:
    def __init__(self, graph: Graph, neighbours: NDArray[np.uint64]) -> None:
        self.graph, self.outlooks = graph, Outlooks(graph)
        self._neighbours, self._room = neighbours, _FIRST_LABELS
        # Of the time, the distance, the stops and the loads, in a route's progress.
        self._weights = np.zeros(3 + len(graph.capacity))

    def label(self, task: Task, *, backwards: bool = False) -> Run:
        """Every label of a route within the limit is in the fronts, or one that dominates it."""
        # The mirrored graph knows nothing of duration, so its labels cannot stand in for routes.
        if not (task.manner.from_both_ends and self._weights.any()) or self.graph.tracks_duration:
            return self._pass(task, np.zeros_like(self._weights), None, backwards=backwards)
        half = self._pass(task, self._weights, None, backwards=not backwards)
        run = self._pass(task, self._weights, half, backwards=backwards)
        return run._replace(exact=run.exact and half.exact)

    def list_routes(self, prices: Floats, ends: Completions, most: int) -> Labels | None:
        """Of the elementary routes within the limit, or `None` if they are over `most`."""
        everyone = np.full_like(self._neighbours, np.iinfo(np.uint64).max)
        for labels in self._ever_more_labels(most):
            slots = np.full(len(labels.state) // 4 | 1, -1, np.int32)
            made = enumerate_routes(self.graph, prices, everyone, labels, slots, ends)
            if made != OUT_OF_MEMORY:
                return Labels._make(array[:made] for array in labels)
        return None

    def find_halfway(self, labels: Labels, routes: Ints) -> None:
        """From now on, by the resource of which these good routes leave the least."""
        graph, state = self.graph, labels.state[routes]
        used = [
            state["ready"].mean() - graph.shift_start,
            state["distance"].mean(),
            state["stops"].mean(),
        ]
        used += (labels.peak[routes] + labels.collected[routes]).mean(axis=0).tolist()
        span = graph.shift_end - graph.shift_start
        limits = np.array([span, graph.max_distance, graph.max_stops, *(2 * graph.capacity)])
        weights = 1 / np.where(limits > 0, limits, inf)
        self._weights = weights * (np.arange(len(weights)) == np.argmax(weights * used))

    @cached_property
    def _mirror(self) -> tuple[Graph, Outlooks]:
        graph = mirrored(self.graph)
        return graph, Outlooks(graph)

    def _pass(self, task: Task, weights: Floats, half: Run | None, *, backwards: bool) -> Run:
        """Goes past halfway only where a label of the other `half` can finish the route."""
        graph, outlooks = self._mirror if backwards else (self.graph, self.outlooks)
        graph, manner = graph._replace(tolls=self.graph.tolls), task.manner
        prices = task.prices.T.copy() if backwards else task.prices
        outlook = outlooks.at(prices if manner.looks_ahead else None, task.limit)
        nodes, progress = len(prices), _progress(graph, weights)
        width = min(manner.width, _FRONTS_BYTES // (nodes * ENTRY.itemsize))
        room = np.append(np.full(nodes - 1, width), max(nodes, _FEWEST_COLUMNS))
        entry, blur = _reserve(ENTRY, nodes, int(room.max())), np.uint64(manner.blur * _EVERY_BYTE)
        tables = np.full((halves.STEPS + 1, nodes), inf), np.empty(nodes, np.int16)
        if half is not None:
            other = OtherHalf(half.completions(task.limit), *tables)
            halves.tabulate(graph, prices.T.copy(), progress, other)
        for labels in self._ever_more_labels(int(min(_LABELS_PER_PLACE * room.sum(), task.most))):
            fronts = Fronts(entry, np.zeros(nodes, np.int64), room, np.zeros(nodes, np.bool_), blur)
            if half is None:
                no_ends = Completions(labels, fronts, np.empty((0, 0, 0), np.int16), -inf)
                other = OtherHalf(no_ends, *tables)
            made = price_routes(
                graph, prices, self._neighbours, labels, fronts, outlook, progress, other
            )
            if made != OUT_OF_MEMORY:
                return Run(labels, fronts, not (blur or fronts.truncated[:-1].any()))
        return Run(labels, fronts, exact=False)

    def _ever_more_labels(self, most: int) -> Iterator[Labels]:
        """From as many as were last enough, up to `most` or the memory cap."""
        commodities, words = len(self.graph.capacity), self._neighbours.shape[1]
        tolls = self.graph.tolls.member.shape[1]
        most = min(most, MEMORY_CAP // (LABEL.itemsize + 16 * commodities + 8 * (words + tolls)))
        while True:
            # The kernels write the label at the start without asking.
            room = max(min(self._room, most), 1)
            yield Labels(
                _reserve(LABEL, room),
                _reserve(np.float64, room, commodities),
                _reserve(np.float64, room, commodities),
                _reserve(np.uint64, room, words),
                _reserve(np.uint64, room, tolls),
            )
            if room >= most:
                return
            self._room *= _GROWTH


def _reserve(dtype: DTypeLike, *shape: int) -> NDArray[Any]:
    """Like `np.empty`, which would ask for huge pages and so pay for much that is never touched."""
    size = prod(shape) * np.dtype(dtype).itemsize
    if size < 2**21:
        return np.empty(shape, dtype)
    return np.frombuffer(mmap.mmap(-1, size, mmap.MAP_PRIVATE), dtype).reshape(shape)


def _progress(graph: Graph, weights: Floats) -> Progress:
    (time, distance, stops), load = weights[:3].tolist(), weights[3:]
    by_node = stops + np.einsum("nc,c->n", graph.delivery + graph.pickup, load)
    by_leg = time * (graph.travel + graph.work) + distance * graph.distance + by_node
    return Progress(time, distance, stops, load, by_leg)
