"""Labelling from both ends: past halfway, a label needs one from the other end to finish it."""

from typing import NamedTuple

import numpy as np

from combiroute.routing.exact.route_model.kernels.completions import (
    Completions,
    Places,
    can_finish,
    first_fits,
    may_finish,
)
from combiroute.routing.exact.route_model.kernels.labels import Graph, Labels, remembers
from combiroute.routing.jit import inlined, kernel, subroutine
from combiroute.routing.model.arrays import Floats

STEPS = 64
_ROUNDING = 1e-6


class Progress(NamedTuple):
    """Weights of a label's resources, by which a route's two parts total 1 at most.

    `by_leg` is the least that each leg and the stop at its head add.
    """

    time: float
    distance: float
    stops: float
    load: Floats
    by_leg: Floats


class OtherHalf(NamedTuple):
    """`ends` go up to halfway, and `first` is room for `first_fits`.

    `onward` is by steps of progress and node: the cheapest leg home, or to an end with that end.
    """

    ends: Completions
    onward: Floats
    first: Places


@kernel
def tabulate(graph: Graph, to_head: Floats, progress: Progress, other: OtherHalf) -> None:
    """Fills an infinite `other.onward`. `to_head` has the prices by head and tail."""
    ends, onward, depot = other.ends, other.onward, len(to_head) - 1
    cheapest = onward.copy()
    for node in range(depot):
        for position in range(ends.fronts.size[node]):
            end = ends.fronts.entry[node, position]
            step = _step(_progress_of(ends.labels, end.label, progress, -graph.shift_end))
            while step <= STEPS and end.reduced_cost < cheapest[step, node]:
                cheapest[step, node], step = end.reduced_cost, step + 1
    for step in range(STEPS + 1):
        least = onward[step]
        for node in range(depot):
            least[node] = to_head[depot, node]
        for head in range(depot):
            rest, legs = cheapest[step, head], to_head[head]
            for node in range(depot):
                least[node] = legs[node] + rest if legs[node] + rest < least[node] else least[node]


@inlined
def look_past_halfway(
    graph: Graph, labels: Labels, label: int, progress: Progress, other: OtherHalf, ahead: Floats
) -> None:
    """Raises the least that a route costs from each stop on, where the label would pass halfway."""
    so_far = _progress_of(labels, label, progress, graph.shift_start) - _ROUNDING
    by_leg = progress.by_leg[labels.state[label].node]
    for stop in range(len(ahead) - 1):
        done = so_far + by_leg[stop]
        least = other.onward[np.uint64(_step(1 + _ROUNDING - done)), stop]
        ahead[stop] = least if (done > 0.5 + _ROUNDING) & (least > ahead[stop]) else ahead[stop]


@inlined
def is_promising(
    graph: Graph, prices: Floats, labels: Labels, label: int, progress: Progress, other: OtherHalf
) -> bool:
    """Whether the label is short of halfway, or on some route within the limit."""
    state, done = labels.state[label], _progress_of(labels, label, progress, graph.shift_start)
    if done <= 0.5 + _ROUNDING or state.node == len(prices) - 1:
        return True
    step = _step(1 + _ROUNDING - done)
    return state.reduced_cost + other.onward[step, state.node] <= other.ends.limit and _has_end(
        graph, prices[state.node], labels, label, other.ends, other.first
    )


@subroutine
def _has_end(
    graph: Graph, onward: Floats, labels: Labels, label: int, ends: Completions, first: Places
) -> bool:
    depot, allowance = len(onward) - 1, ends.limit - labels.state[label].reduced_cost
    first_fits(graph, labels, label, ends, first)
    for node in range(depot):
        if (
            may_finish(ends, node, first[node], allowance - onward[node])
            and onward[node] < np.inf
            and not remembers(labels, label, node)
            and can_finish(graph, labels, label, ends, node, first[node], allowance - onward[node])
        ):
            return True
    return bool(onward[depot] <= allowance)


@inlined
def _step(share: float) -> int:
    return int(min(max(share * 2 * STEPS, 0.0), STEPS))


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
