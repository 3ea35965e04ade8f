"""Pricing over ng-routes (Baldacci et al. 2011), from one end or from both.

Labels are extended in the order of their making. `prices` has the reduced cost of each leg.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from combiroute.routing.exact.route_model.kernels.fronts import (
    Completions,
    Fronts,
    fit_together,
    join_front,
)
from combiroute.routing.exact.route_model.kernels.labels import (
    OUT_OF_MEMORY,
    Graph,
    Labels,
    extend_load,
    extend_memory,
    extend_state,
    extend_tolls,
    remembers,
    start,
)
from combiroute.routing.exact.route_model.kernels.outlook import Outlook, look_ahead
from combiroute.routing.exact.route_model.kernels.signature import left_by, within
from combiroute.routing.exact.route_model.kernels.tolls import shared_tolls
from combiroute.routing.jit import inlined, kernel, subroutine
from combiroute.routing.model.arrays import Floats

_STEPS = 128
_ROUNDING = 1e-6


class Progress(NamedTuple):
    """Weights of a label's resources, by which a route's two parts total 1 at most."""

    time: float
    distance: float
    stops: float
    load: Floats


@kernel
def price_routes(
    graph: Graph,
    prices: Floats,
    neighbours: NDArray[np.uint64],
    labels: Labels,
    fronts: Fronts,
    progress: Progress,
    outlook: Outlook,
) -> int:
    """Fills `fronts`; the depot's has whole routes. Returns the number of labels made.

    A label that is past halfway may only go home.
    """
    depot, ahead = len(graph.work) - 1, np.zeros(len(graph.work))
    start(graph, labels)
    made, parent = 1, -1
    while (parent := parent + 1) < made:
        old = labels.state[parent]
        if old.dropped or (old.node == depot and parent > 0):
            continue
        first = depot * _is_past_halfway(graph, labels, parent, progress)
        if first < depot:
            look_ahead(graph, labels, parent, outlook, ahead)
        allowance, onward = outlook.limit - old.reduced_cost, prices[old.node]
        for node in range(first, depot + 1):
            price = onward[node]
            if (
                price + ahead[node] > allowance
                or price == np.inf
                or remembers(labels, parent, node)
            ):
                continue
            for window in range(graph.first_window[node], graph.first_window[node + 1]):
                if made == len(labels.state):
                    return OUT_OF_MEMORY
                if not extend_load(graph, labels, parent, node, made):
                    break
                new = labels.state[made]
                if not extend_state(graph, old, node, graph.windows[window], price, new):
                    continue
                extend_tolls(graph, labels, parent, made)
                if new.reduced_cost + ahead[node] <= outlook.limit:
                    extend_memory(labels, made, neighbours)
                    made += join_front(graph, labels, made, fronts)
    return made


@kernel
def join_halves(
    graph: Graph,
    prices: Floats,
    labels: Labels,
    made: int,
    fronts: Fronts,
    progress: Progress,
    ends: Completions,
) -> int:
    """Adds to the depot's front the routes that labels past halfway make with completions."""
    depot, limit = len(graph.work) - 1, ends.limit
    cheapest = np.empty((depot, _STEPS + 1))
    _tabulate(graph, progress, ends, cheapest)
    for head in range(1, made):
        old = labels.state[head]
        if old.dropped or old.node == depot or not _is_past_halfway(graph, labels, head, progress):
            continue
        to_go = 1 + _ROUNDING - _progress_of(labels, head, progress, graph.shift_start)
        step = max(int(to_go * _STEPS), 0)
        for node in range(depot):
            so_far = old.reduced_cost + prices[old.node, node]
            if so_far + cheapest[node, step] >= limit or remembers(labels, head, node):
                continue
            left = left_by(graph, labels, head, node)
            for position in range(ends.fronts.size[node]):
                end = ends.fronts.entry[node, position]
                if so_far + end.reduced_cost >= limit:
                    break
                if not within(end.usage, left):
                    continue
                tolls = shared_tolls(graph.tolls, labels.odd, head, ends.labels.odd, end.label)
                if so_far + end.reduced_cost + tolls < limit and fit_together(
                    graph, labels, head, ends.labels, end.label
                ):
                    made = _finish(
                        graph, prices, labels, made, fronts, head, ends.labels, end.label
                    )
                    if made == OUT_OF_MEMORY:
                        return OUT_OF_MEMORY
                    if fronts.size[depot] == fronts.room[depot]:
                        limit = min(limit, fronts.entry[depot, fronts.size[depot] - 1].reduced_cost)
    return made


@subroutine
def _finish(
    graph: Graph,
    prices: Floats,
    labels: Labels,
    made: int,
    fronts: Fronts,
    head: int,
    tails: Labels,
    tail: int,
) -> int:
    """Extends `head` along the mirrored label's stops. Returns the number of labels now in use."""
    new = made
    while tail >= 0:
        if new == len(labels.state):
            return OUT_OF_MEMORY
        old, node = labels.state[head], tails.state[tail].node
        # Windows are sorted by opening, so the first that works is the one that ends soonest.
        window, price = graph.first_window[node], prices[old.node, node]
        while not extend_state(graph, old, node, graph.windows[window], price, labels.state[new]):
            window += 1
            if window == graph.first_window[node + 1]:
                return made
        extend_tolls(graph, labels, head, new)
        head, new, tail = new, new + 1, tails.state[tail].parent
    return new if join_front(graph, labels, head, fronts) else made


@subroutine
def _tabulate(graph: Graph, progress: Progress, ends: Completions, cheapest: Floats) -> None:
    """By node and step: the cheapest completion whose progress is no more than that step."""
    for node in range(len(cheapest)):
        for step in range(_STEPS + 1):
            cheapest[node, step] = np.inf
        lowest = _STEPS + 1
        for position in range(ends.fronts.size[node]):
            end = ends.fronts.entry[node, position]
            share = _progress_of(ends.labels, end.label, progress, -graph.shift_end)
            while lowest > max(int(share * _STEPS), 0):
                lowest -= 1
                cheapest[node, lowest] = end.reduced_cost


@inlined
def _is_past_halfway(graph: Graph, labels: Labels, label: int, progress: Progress) -> bool:
    return _progress_of(labels, label, progress, graph.shift_start) > 0.5 + _ROUNDING


@inlined
def _progress_of(labels: Labels, label: int, progress: Progress, since: float) -> float:
    state = labels.state[label]
    share = progress.distance * state.distance + progress.stops * state.stops
    if progress.time > 0:
        share += progress.time * (state.ready - since)
    for commodity in range(len(progress.load)):
        load = labels.peak[label, commodity] + labels.collected[label, commodity]
        share += progress.load[commodity] * load
    return float(share)
