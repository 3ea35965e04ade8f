"""Prices and lists one kind's routes by labelling, as roughly as the effort allows."""

from functools import cached_property
from math import inf

import numpy as np
from numpy.typing import NDArray

from combiroute.routing.exact.common.routes import Routes
from combiroute.routing.exact.route_model.effort import Effort, Lister, Priced
from combiroute.routing.exact.route_model.graphs import as_bits
from combiroute.routing.exact.route_model.kernels.completions import Completions
from combiroute.routing.exact.route_model.kernels.labels import Graph, Labels, trace_paths
from combiroute.routing.exact.route_model.kernels.tolls import Tolls
from combiroute.routing.exact.route_model.labeller import Labeller, Manner, Task
from combiroute.routing.exact.route_model.walks.levels import Scales
from combiroute.routing.model.arrays import Flags, Floats, Ints

NEIGHBOURHOOD = 8
# Of the legs into each stop, and of those out of it.
SHORT_LEGS = 10

# By effort.
_MANNERS = (
    Manner(100, blur=15, looks_ahead=False),
    Manner(200, blur=3, looks_ahead=False),
    Manner(400, blur=1),
    Manner(16_384),
)
# With few stops, a narrow front often loses nothing, which spares the wider ones.
_MANNERS_FOR_FEW = (
    Manner(4, from_both_ends=False),
    Manner(24, from_both_ends=False),
    Manner(200),
    _MANNERS[Effort.EXACT],
)


class Pricer:
    """Labelling for one kind of vehicle."""

    def __init__(self, graph: Graph, kind: int, neighbours: NDArray[np.uint64]) -> None:
        self.kind, self.cost = kind, graph.cost
        self._labeller = Labeller(graph, neighbours)
        self._has_many_stops = bool(self._labeller.outlooks)

    def charge(self, tolls: Tolls) -> None:
        """Adds these to the reduced costs from now on, in place of any others."""
        self._labeller.graph = self._labeller.graph._replace(tolls=tolls)

    def price(self, prices: Floats, effort: Effort, limit: float = inf) -> Priced:
        manner = (_MANNERS if self._has_many_stops else _MANNERS_FOR_FEW)[effort]
        limit = limit if manner.from_both_ends else inf
        if is_sparse := self._has_many_stops and effort <= Effort.QUICK:
            prices = np.where(self._short_legs, prices, inf)
        run = self._labeller.label(Task(prices, manner, limit))
        best = run.fronts.entry[-1, : run.fronts.size[-1]]
        routes = self._read(run.labels, best["label"].copy())
        if effort <= Effort.QUICK and len(best):
            self._labeller.find_halfway(run.labels, best["label"])
        elif self._has_many_stops:
            self._short_legs[routes.legs()] = True
        least = float(best["reduced_cost"].min(initial=limit))
        return Priced(routes, least, run.exact and not is_sparse)

    def lister(self, prices: Floats) -> Lister | None:
        """`None` if the ways to end a route do not fit in memory."""
        if self._has_many_stops:
            # Far fewer of them are within a limit, so they are found anew for each.
            return lambda limit, most: self._list(prices, self._ends(prices, limit, most), most)
        ends = self._ends(prices, inf)
        return ends and (lambda limit, most: self._list(prices, ends._replace(limit=limit), most))

    @cached_property
    def _short_legs(self) -> Flags:
        """The nearest that can be on time, and those of the routes that wider searches found."""
        cost = Scales(self._labeller.graph, inf).cost
        short = np.zeros(cost.shape, np.bool_)
        for legs, costs in ((short, cost), (short.T, cost.T)):
            np.put_along_axis(legs, np.argsort(costs, kind="stable")[:, :SHORT_LEGS], True, axis=1)
        short[-1] = short[:, -1] = True
        return short

    def _ends(self, prices: Floats, limit: float, most: float = inf) -> Completions | None:
        task = Task(prices, _MANNERS[Effort.EXACT], limit, most / 4)
        run = self._labeller.label(task, backwards=True)
        # Every kind's are kept at once.
        return run.compacted().completions(limit) if run.exact else None

    def _list(self, prices: Floats, ends: Completions | None, most: int) -> Routes | None:
        if ends is None or (labels := self._labeller.list_routes(prices, ends, most)) is None:
            return None
        finished = (labels.state["node"] == len(prices) - 1) & ~labels.state["dropped"]
        return self._read(labels, np.flatnonzero(finished)[1:])

    def _read(self, labels: Labels, ends: Ints) -> Routes:
        depot, state = len(self.cost) - 1, labels.state
        kind = np.full(len(ends), self.kind)
        return Routes(
            depot, trace_paths(state, ends), kind, state["cost"][ends], state["ready"][ends]
        )


def nearest_neighbours(distance: Floats) -> NDArray[np.uint64]:
    """For each node, the stops that an ng-route still remembers there, as a set of bits."""
    apart = np.minimum(distance, distance.T)[:, :-1]
    nearest = np.argsort(apart, axis=1, kind="stable")[:, :NEIGHBOURHOOD]
    remembered: Flags = np.zeros(distance.shape, np.bool_)
    np.put_along_axis(remembered, nearest, True, axis=1)
    return as_bits(remembered)
