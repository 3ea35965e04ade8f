"""Branch and bound. The tree is ours rather than CBC's so that every bound in it is certified."""

import heapq
from collections.abc import Callable
from itertools import count
from math import inf
from typing import TypeVar

from combiroute.routing.exact.common.proof import Goal

Node = TypeVar("Node")

MEMORY_CAP = 256 * 2**20


def branch_and_bound(
    root: Node, expand: Callable[[Node], tuple[float, list[Node]]], goal: Goal, node_bytes: int
) -> float:
    """Returns a bound: the cutoff, unless a leaf stays below it or the tree outgrows its memory.

    `expand` gives a node's bound and its children, which may leave out what is above the cutoff.
    The search dives into the first child, and after a leaf goes on from the lowest bound.
    """
    order = count()
    waiting = [(0.0, next(order), root)]
    lowest_leaf = inf

    def overall(diving: float) -> float:
        return min(diving, lowest_leaf, goal.cutoff(), waiting[0][0] if waiting else inf)

    while waiting and waiting[0][0] < goal.cutoff() and len(waiting) * node_bytes < MEMORY_CAP:
        bound, _, node = heapq.heappop(waiting)
        while True:
            own_bound, children = expand(node)
            bound = max(bound, own_bound)
            goal.raise_bound(overall(bound))
            if not children or bound >= goal.cutoff():
                lowest_leaf = min(lowest_leaf, bound)
                break
            node, *others = children
            for other in others:
                heapq.heappush(waiting, (bound, next(order), other))
    return overall(inf)
