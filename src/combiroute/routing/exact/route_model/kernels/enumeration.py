"""Lists the elementary routes whose reduced cost is within a limit."""

import numpy as np
from numpy.typing import NDArray

from combiroute.routing.exact.route_model.kernels.completions import (
    Completions,
    can_finish,
    first_fits,
    may_finish,
)
from combiroute.routing.exact.route_model.kernels.labels import (
    OUT_OF_MEMORY,
    Graph,
    Labels,
    dominates,
    extend_load,
    extend_memory,
    extend_state,
    extend_tolls,
    remembers,
    start,
)
from combiroute.routing.jit import inlined, kernel
from combiroute.routing.model.arrays import Floats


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
    depot, first = len(graph.work) - 1, np.empty(len(graph.work), np.int16)
    start(graph, labels)
    made, parent = 1, -1
    while (parent := parent + 1) < made:
        old = labels.state[parent]
        if old.dropped or (old.node == depot and parent > 0):
            continue
        first_fits(graph, labels, parent, ends, first)
        for node in range(depot + 1):
            price = prices[old.node, node]
            allowance = ends.limit - old.reduced_cost - price
            if node < depot and not may_finish(ends, node, first[node], allowance):
                continue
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
                # Last, because a step that breaks a rule would scan the whole front in vain.
                if node < depot and not can_finish(
                    graph, labels, parent, ends, node, first[node], allowance
                ):
                    break
                extend_tolls(graph, labels, parent, made)
                if node < depot or new.reduced_cost <= ends.limit:
                    extend_memory(labels, made, everyone)
                    made += _join_slot(graph, labels, made, slots)
    return made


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
