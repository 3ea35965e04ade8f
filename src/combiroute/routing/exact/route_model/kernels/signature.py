"""A label in two words, which rule out most comparisons without touching the label itself.

`usage` has a byte each for the time, the distance and the first commodities' loads, in 127ths of
their limits. The top bit of each byte catches the borrow when all are compared in one subtraction.
"""

import numpy as np

from combiroute.routing.exact.route_model.kernels.labels import Graph, Labels
from combiroute.routing.jit import inlined

BYTES, STEPS = 8, 127
_BORROWS = np.uint64(0x8080808080808080)
_COMMODITIES = 3


@inlined
def within(usage: np.uint64, allowed: np.uint64) -> bool:
    return bool(((allowed | _BORROWS) - usage) & _BORROWS == _BORROWS)


@inlined
def byte_of(usage: np.uint64, byte: int) -> int:
    return int(np.int64(usage >> np.uint64(8 * byte) & np.uint64(0xFF)))


@inlined
def time_byte(graph: Graph) -> int:
    """The highest that is in use."""
    return 2 * min(len(graph.capacity), _COMMODITIES) + 1


@inlined
def memory_of(labels: Labels, label: int) -> np.uint64:
    folded = np.uint64(0)
    for word in range(labels.memory.shape[1]):
        folded |= labels.memory[label, word]
    return folded


@inlined
def usage_of(graph: Graph, labels: Labels, label: int) -> np.uint64:
    state = labels.state[label]
    usage = _append(np.uint64(0), _share_of_shift(graph, state.ready))
    usage = _append(usage, _share(state.distance, graph.max_distance))
    for commodity in range(min(len(graph.capacity), _COMMODITIES)):
        capacity = graph.capacity[commodity]
        usage = _append(usage, _share(labels.peak[label, commodity], capacity))
        usage = _append(usage, _share(labels.collected[label, commodity], capacity))
    return usage


@inlined
def left_by(graph: Graph, labels: Labels, label: int, travel: float) -> np.uint64:
    """No less than the usage of any mirrored label that fits after this one and the travel."""
    state, full = labels.state[label], 1 + 1e-6
    left = _append(np.uint64(0), full - _share_of_shift(graph, state.ready + travel))
    left = _append(left, full - _share(state.distance, graph.max_distance))
    for commodity in range(min(len(graph.capacity), _COMMODITIES)):
        capacity = graph.capacity[commodity]
        left = _append(left, full - _share(labels.collected[label, commodity], capacity))
        left = _append(left, full - _share(labels.peak[label, commodity], capacity))
    return left


@inlined
def _share_of_shift(graph: Graph, time: float) -> float:
    return _share(time - graph.shift_start, graph.shift_end - graph.shift_start)


@inlined
def _share(amount: float, limit: float) -> float:
    return amount / limit if 0 < limit < np.inf else 0.0


@inlined
def _append(word: np.uint64, share: float) -> np.uint64:
    return word << np.uint64(8) | np.uint64(min(max(share, 0.0), 1.0) * STEPS)
