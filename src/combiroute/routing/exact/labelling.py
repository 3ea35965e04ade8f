"""The two labelling algorithms: pricing over ng-routes, and enumeration of elementary routes.

Both extend labels in the order of their making. `prices` has the reduced cost of each leg.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from combiroute.routing.exact.labels import (
    Graph,
    Labels,
    dominates,
    extend_load,
    extend_memory,
    extend_state,
    remembers,
    start,
)
from combiroute.routing.exact.sketch import left_by, memory_of, usage_of, within
from combiroute.routing.jit import inlined, kernel
from combiroute.routing.network import Floats

OUT_OF_MEMORY = -1
ENTRY = np.dtype(
    [("reduced_cost", np.float64), ("memory", np.uint64), ("usage", np.uint64), ("label", np.int64)]
)


class Fronts(NamedTuple):
    """The undominated labels at each node, cheapest first, as many as it has `room` for.

    `truncated` marks the nodes where one was lost for want of room.
    """

    entry: NDArray[Any]
    size: NDArray[np.int64]
    room: NDArray[np.int64]
    truncated: NDArray[np.bool_]


@kernel
def price_routes(
    graph: Graph, prices: Floats, neighbours: NDArray[np.uint64], labels: Labels, fronts: Fronts
) -> int:
    """Fills `fronts`; the depot's has whole routes. Returns the number of labels made."""
    depot = len(graph.work) - 1
    start(graph, labels)
    made, parent = 1, -1
    while (parent := parent + 1) < made:
        old = labels.state[parent]
        if old.dropped or (old.node == depot and parent > 0):
            continue
        for node in range(depot + 1):
            price = prices[old.node, node]
            if price == np.inf or remembers(labels, parent, node):
                continue
            for window in range(graph.first_window[node], graph.first_window[node + 1]):
                if made == len(labels.state):
                    return OUT_OF_MEMORY
                if not extend_load(graph, labels, parent, node, made):
                    break
                if extend_state(graph, old, node, graph.windows[window], price, labels.state[made]):
                    labels.state[made].parent = parent
                    extend_memory(labels, made, neighbours)
                    made += _join_front(graph, labels, made, fronts)
    return made


@inlined
def _join_front(graph: Graph, labels: Labels, new: int, fronts: Fronts) -> bool:
    node, cost = labels.state[new].node, labels.state[new].reduced_cost
    front, size, room = fronts.entry[node], fronts.size[node], fronts.room[node]
    if size == room and cost >= front[size - 1].reduced_cost:
        fronts.truncated[node] = True
        return False
    finished = node == len(graph.work) - 1
    memory = np.uint64(0) if finished else memory_of(labels, new)
    usage = np.uint64(0) if finished else usage_of(graph, labels, new)
    place = 0
    while place < size and front[place].reduced_cost <= cost:
        rival = front[place]
        if (
            (rival.memory & ~memory == 0) & within(rival.usage, usage)
            and _replaces(graph, labels, rival.label, new, cost - rival.reduced_cost, finished)
        ):
            return False
        place += 1
    kept = place
    for position in range(place, size):
        rival = front[position]
        if (
            (memory & ~rival.memory == 0) & within(usage, rival.usage)
            and _replaces(graph, labels, new, rival.label, rival.reduced_cost - cost, finished)
        ):
            labels.state[rival.label].dropped = True
            continue
        if kept < position:
            front[kept] = rival
        kept += 1
    if kept == room:
        kept -= 1
        labels.state[front[kept].label].dropped = fronts.truncated[node] = True
    for position in range(kept, place, -1):
        front[position] = front[position - 1]
    entry = front[place]
    entry.reduced_cost, entry.memory, entry.usage, entry.label = cost, memory, usage, new
    fronts.size[node] = kept + 1
    return True


@inlined
def _replaces(
    graph: Graph, labels: Labels, cheaper: int, dearer: int, saving: float, finished: bool
) -> bool:
    if finished:
        return bool(labels.state[cheaper].signature == labels.state[dearer].signature)
    return dominates(graph, labels, cheaper, dearer, saving)


class Completions(NamedTuple):
    """The ways to end a route, from pricing on the mirrored graph, and the price not to pass."""

    labels: Labels
    fronts: Fronts
    limit: float


@kernel
def enumerate_routes(
    graph: Graph,
    prices: Floats,
    everyone: NDArray[np.uint64],
    labels: Labels,
    slots: NDArray[np.int32],
    ends: Completions,
) -> int:
    """Leaves at the depot the cheapest route through each set of stops, if within `ends.limit`.

    `slots` is an empty hash table. Returns the number of labels made.
    """
    depot = len(graph.work) - 1
    start(graph, labels)
    made, parent = 1, -1
    while (parent := parent + 1) < made:
        old = labels.state[parent]
        if old.dropped or (old.node == depot and parent > 0):
            continue
        for node in range(depot + 1):
            price = prices[old.node, node]
            if price == np.inf or remembers(labels, parent, node):
                continue
            for window in range(graph.first_window[node], graph.first_window[node + 1]):
                if made == len(labels.state):
                    return OUT_OF_MEMORY
                new = labels.state[made]
                if not extend_load(graph, labels, parent, node, made):
                    break
                if not extend_state(graph, old, node, graph.windows[window], price, new):
                    continue
                if node < depot and not _can_finish(graph, labels, parent, node, price, ends):
                    break
                if node < depot or new.reduced_cost <= ends.limit:
                    new.parent = parent
                    extend_memory(labels, made, everyone)
                    made += _join_slot(graph, labels, made, slots)
    return made


@inlined
def _can_finish(
    graph: Graph, labels: Labels, label: int, node: int, price: float, ends: Completions
) -> bool:
    """Whether some completion that begins at `node` fits after the label, within the limit."""
    head = labels.state[label]
    allowance = ends.limit - head.reduced_cost - price
    arrival = head.ready + graph.travel[head.node, node]
    distance = head.distance + graph.distance[head.node, node]
    left = left_by(graph, labels, label, arrival)
    for position in range(ends.fronts.size[node]):
        end = ends.fronts.entry[node, position]
        if end.reduced_cost > allowance:
            break
        if not within(end.usage, left):
            continue
        tail = ends.labels.state[end.label]
        if (
            _loads_and_stops_fit(graph, labels, label, ends.labels, end.label)
            # Mirrored time runs below zero: `-tail.ready` is the latest start of service.
            and arrival <= -tail.ready
            and distance + tail.distance <= graph.max_distance
            and head.stops + tail.stops <= graph.max_stops
        ):
            return True
    return False


@inlined
def _loads_and_stops_fit(graph: Graph, heads: Labels, head: int, tails: Labels, tail: int) -> bool:
    for word in range(heads.memory.shape[1]):
        if heads.memory[head, word] & tails.memory[tail, word]:
            return False
    # What a mirrored label has collected is what it delivers.
    for commodity in range(len(graph.capacity)):
        before = heads.peak[head, commodity] + tails.collected[tail, commodity]
        after = heads.collected[head, commodity] + tails.peak[tail, commodity]
        if max(before, after) > graph.capacity[commodity]:
            return False
    return True


@inlined
def _join_slot(graph: Graph, labels: Labels, new: int, slots: NDArray[np.int32]) -> bool:
    """Compares true costs, among labels at the same node that have visited the same stops."""
    label = labels.state[new]
    finished = label.node == len(graph.work) - 1
    slot = (label.signature + np.uint64(label.node)) % np.uint64(len(slots))
    other = slots[slot]
    while other >= 0:
        rival = labels.state[other]
        if not rival.dropped and rival.node == label.node and _same_stops(labels, new, other):
            saving = rival.cost - label.cost
            if saving <= 0 and (finished or dominates(graph, labels, other, new, -saving)):
                return False
            if saving >= 0 and (finished or dominates(graph, labels, new, other, saving)):
                rival.dropped = True
        other = rival.next_in_slot
    label.next_in_slot, slots[slot] = slots[slot], new
    return True


@inlined
def _same_stops(labels: Labels, one: int, other: int) -> bool:
    for word in range(labels.memory.shape[1]):
        if labels.memory[one, word] != labels.memory[other, word]:
            return False
    return True
