"""Prices and lists one kind's routes with every rule, a stop at a time."""

from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np

from combiroute.routing.exact.common.kinds import Kind
from combiroute.routing.exact.common.places import scaled
from combiroute.routing.exact.common.routes import NO_RELOAD, Routes
from combiroute.routing.exact.route_model.detailed.day import rules_of
from combiroute.routing.exact.route_model.detailed.kernels.extension import Task
from combiroute.routing.exact.route_model.detailed.kernels.labels import Labels
from combiroute.routing.exact.route_model.detailed.store import Store
from combiroute.routing.exact.route_model.effort import Effort, Lister, Priced
from combiroute.routing.exact.route_model.pricing import nearest_neighbours
from combiroute.routing.model.arrays import Floats, Ints

# A set of stops must fit in one signed word.
MAX_STOPS = 62
NO_BUDGET = np.empty((0, 0))
_COLUMNS = 60
# By effort: about how many labels a stop are extended at each step.
_WIDTHS = (4, 24, 200, 16_384)


class _Run(NamedTuple):
    """`finished` has whole routes, cheapest first. If `exact`, no label was lost on the way."""

    labels: Labels
    finished: Ints
    exact: bool

    @property
    def least(self) -> float:
        return float(self.labels.state["reduced_cost"][self.finished[:1]].min(initial=inf))


class DetailedPricer:
    """A route costs what its kind says or, if `free`, `end_cost` for each unit of its end time.

    Prices are as for the plain labelling: `cost`, which has the legs between nodes, plus what the
    duals add. Only the latter counts here, on top of what the route really costs.
    """

    def __init__(
        self,
        kind: Kind,
        index: int,
        latest_end: float = inf,
        *,
        free: bool = False,
        end_cost: float = 0.0,
    ) -> None:
        self.kind, self._places, self._fixed_cost = index, kind.places, kind.fixed_cost
        self.cost, rules = scaled(kind.cost, not free), rules_of(kind, latest_end)
        day = rules.day._replace(cost=scaled(rules.day.cost, not free), end_cost=end_cost)
        self._rules = rules._replace(day=day)
        self._neighbours = nearest_neighbours(kind.distance)[:, 0].astype(np.int64)

    def price(self, prices: Floats, effort: Effort, limit: float = inf) -> Priced:
        store = Store(self._rules, self._task(prices, limit), listing=False, most=inf)
        run = self._label(store, beam=_WIDTHS[effort] * len(prices))
        routes = self._read(run.labels, run.finished[:_COLUMNS], self._fixed_cost)
        return Priced(routes, min(run.least, limit), run.exact)

    def lister(self, prices: Floats) -> Lister | None:
        known = self._label(Store(self._rules, self._task(prices, inf), listing=False, most=inf))
        return partial(self._list_within, prices, known) if known.exact else None

    def list_all(self, budget: Floats, most_labels: int) -> Routes | None:
        """The cheapest route through each set of stops, with costs that leave out the fixed one.

        `budget` has the most that a partial route may cost, by its set of stops and its node.
        """
        task = self._task(self.cost, inf)._replace(budget=budget)
        run = self._label(Store(self._rules, task, listing=True, most=most_labels))
        return self._read(run.labels, run.finished, 0.0) if run.exact else None

    def _list_within(self, prices: Floats, known: _Run, limit: float, most: int) -> Routes | None:
        """A label that pricing beats by more than `limit - least` ends above the limit."""
        if known.least == inf:
            return Routes.none(self._places.start)
        task = self._task(prices, limit)._replace(lead=limit - known.least)
        run = self._label(Store(self._rules, task, listing=True, most=most, known=known.labels))
        return self._read(run.labels, run.finished, self._fixed_cost) if run.exact else None

    def _task(self, prices: Floats, limit: float) -> Task:
        added = prices - np.where(np.isfinite(self.cost), self.cost, 0.0)
        added[-1] += self._fixed_cost
        return Task(added, self._neighbours, float(limit), lead=inf, budget=NO_BUDGET)

    def _label(self, store: Store, beam: int = 2**62) -> _Run:
        level, finished, exact = np.arange(store.made), np.empty(0, np.int64), True
        while len(level := store.extend(level, range(self._places.start))):
            if len(level) > beam:
                level, exact = (
                    level[np.argpartition(store.reduced_costs(level), beam)[:beam]],
                    False,
                )
            finished = store.alive(np.append(finished, store.extend(level, self._places.ends)))
            finished = finished[np.argsort(store.reduced_costs(finished))]
            if len(finished) > _COLUMNS and not store.labels.listing:
                limit = float(store.reduced_costs(finished)[_COLUMNS])
                store.task = store.task._replace(limit=limit)
            level = np.append(level, store.extend(level, self._places.reloads))
        return _Run(store.labels, finished, exact and not store.full)

    def _read(self, labels: Labels, finished: Ints, fixed_cost: float) -> Routes:
        state, depot, locations = labels.state, self._places.start, self._places.locations
        shape = len(finished), int(state["stops"][finished].max(initial=1))
        paths, reloads = np.full(shape, depot, np.int16), np.full(shape, NO_RELOAD, np.int32)
        rows, label = np.arange(len(finished)), state["parent"][finished]
        while len(label):
            place, position = state["place"][label], state["stops"][label] - 1
            at_stop, at_reload = place < depot, place > depot
            paths[rows[at_stop], position[at_stop]] = place[at_stop]
            reloads[rows[at_reload], position[at_reload]] = locations[place[at_reload]]
            rows, label = rows[place != depot], state["parent"][label[place != depot]]
        kind, cost = np.full(len(finished), self.kind), state["cost"][finished] + fixed_cost
        return Routes(depot, paths, kind, cost, state["ready"][finished], reloads)
