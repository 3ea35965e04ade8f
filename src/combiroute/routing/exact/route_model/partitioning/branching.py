"""Ways to split a node in two, such that each of its plans lies on one side."""

from collections.abc import Callable, Iterator
from math import ceil, floor
from typing import NamedTuple

import numpy as np

from combiroute.routing.exact.common.routes import Routes
from combiroute.routing.exact.route_model.partitioning.kernels.coefficients import Rows
from combiroute.routing.exact.route_model.partitioning.relaxation import Node, Relaxation
from combiroute.routing.model.arrays import Flags, Floats

# Of each sort of split, and the pivots that each side is tried for.
_CANDIDATES, _PIVOTS = 8, 20


class Side(NamedTuple):
    rows: Rows
    allows: Callable[[Routes], Flags]


Split = tuple[Side, Side]


def strongest(relaxation: Relaxation, cutoff: float) -> list[Node]:
    """Of a few splits, the one that raises the value most on both sides. The lower comes first."""
    working = relaxation.pool.routes[relaxation.working]

    def rise(side: Side) -> float:
        tried = relaxation.probe(side.rows, side.allows(working), cutoff, _PIVOTS)
        return max(tried, 1e-9 * cutoff)

    if not (candidates := list(splits(relaxation))):
        return []
    rises = np.array([[rise(side) for side in split] for split in candidates])
    best = int(np.argmax((rises / cutoff).prod(axis=1)))
    return _children(relaxation, [candidates[best][side] for side in np.argsort(rises[best])])


def by_likeliest_route(relaxation: Relaxation) -> list[Node]:
    """Taking it leads to a plan in few steps, though leaving it out proves next to nothing."""
    shares, rows = relaxation.shares, relaxation.rows
    if not (is_partial := shares < 1 - 1e-6).any():
        return []
    route = relaxation.routes[np.argmax(shares * is_partial, keepdims=True)]
    is_on_it = np.append(route.visits()[0] > 0, False)

    def is_same(routes: Routes) -> Flags:
        has_no_other = (is_on_it[routes.paths] | (routes.paths == routes.depot)).all(axis=1)
        has_all = is_on_it[routes.paths].sum(axis=1) == is_on_it.sum()
        return np.asarray(has_no_other & has_all & (routes.kind == route.kind))

    taken = Side(rows, lambda routes: is_same(routes) | ~is_on_it[routes.paths].any(axis=1))
    return _children(relaxation, [taken, Side(rows, lambda routes: ~is_same(routes))])


def splits(relaxation: Relaxation) -> Iterator[Split]:
    """The most doubtful of each sort.

    There are more routes of a kind or fewer, two stops are together or apart (Ryan and Foster
    1981), or a stop has one kind or another.
    """
    rows, routes, shares = relaxation.rows, relaxation.routes, relaxation.shares
    count_rows = range(routes.depot, relaxation.pool.budget_row)
    counts = relaxation.sums[count_rows, None]
    for place, _ in _most_doubtful(np.abs(counts - counts.round()), least=1e-3):
        yield _fewer_or_more(rows, count_rows[place], float(counts[place, 0]))
    visits = routes.visits()
    weighted = visits * shares[:, None]
    together = np.einsum("ri,rj->ij", weighted, visits)
    for one, other in _most_doubtful(np.triu(np.minimum(together, 1 - together), 1)):
        yield _together_or_apart(rows, one, other)
    by_kind = np.einsum("ri,rk->ik", weighted, routes.kind[:, None] == np.arange(len(count_rows)))
    for stop, kind in _most_doubtful(np.minimum(by_kind, 1 - by_kind)):
        yield _by_kind_or_not(rows, stop, kind)


def _children(relaxation: Relaxation, sides: list[Side]) -> list[Node]:
    """None if a side is the node itself, which an inexact solution can lead to."""
    routes, children = relaxation.pool.routes[relaxation.alive], []
    for side in sides:
        if (allowed := side.allows(routes)).all() and side.rows is relaxation.rows:
            return []
        children.append(relaxation.node(side.rows)._replace(alive=relaxation.alive[allowed]))
    return children


def _fewer_or_more(rows: Rows, row: int, count: float) -> Split:
    def allows(routes: Routes) -> Flags:
        return np.ones(len(routes), np.bool_)

    lower, upper = rows.lower.copy(), rows.upper.copy()
    lower[row], upper[row] = ceil(count), floor(count)
    return Side(rows._replace(upper=upper), allows), Side(rows._replace(lower=lower), allows)


def _together_or_apart(rows: Rows, one: int, other: int) -> Split:
    return (
        Side(rows, lambda routes: routes.serve(one) == routes.serve(other)),
        Side(rows, lambda routes: ~(routes.serve(one) & routes.serve(other))),
    )


def _by_kind_or_not(rows: Rows, stop: int, kind: int) -> Split:
    return (
        Side(rows, lambda routes: ~routes.serve(stop) | (routes.kind == kind)),
        Side(rows, lambda routes: ~routes.serve(stop) | (routes.kind != kind)),
    )


def _most_doubtful(doubt: Floats, least: float = 1e-9) -> list[tuple[int, int]]:
    """Rows and columns of the largest entries, one to a row."""
    columns, largest = doubt.argmax(axis=1), doubt.max(axis=1)
    rows = np.argsort(-largest)[:_CANDIDATES]
    return [(int(row), int(columns[row])) for row in rows if largest[row] > least]
