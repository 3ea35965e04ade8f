"""The labels of one run, in arrays that grow as they are needed, up to a cap."""

from collections.abc import Sequence
from math import inf

import numpy as np

from combiroute.routing.exact.route_model import labeller
from combiroute.routing.exact.route_model.detailed.day import Rules
from combiroute.routing.exact.route_model.detailed.kernels.extension import ON_LEG, Task, extend
from combiroute.routing.exact.route_model.detailed.kernels.labels import (
    LABEL,
    LOAD_ROWS,
    OVER_BREAK_LOAD,
    Labels,
)
from combiroute.routing.exact.route_model.detailed.kernels.loads import Filling
from combiroute.routing.model.arrays import Floats, Ints

_FIRST_ROOM = 2**12
_WAYS_ALONG_A_LEG = 2**10
_SLOTS = 2**18 - 5


class Store:
    """Once it is `full`, it makes no more labels. `known` has those of an earlier run."""

    def __init__(
        self, rules: Rules, task: Task, *, listing: bool, most: float, known: Labels | None = None
    ) -> None:
        if listing:
            # Only real routes are listed, so no stop is forgotten.
            task = task._replace(neighbours=np.full_like(task.neighbours, -1))
        self.rules, self.task, self.full = rules, task, False
        self.made, commodities = len(rules.departures), rules.holds.capacity.shape[1]
        loads = np.zeros((self.made, LOAD_ROWS, commodities))
        loads[:, OVER_BREAK_LOAD] = -inf
        slots = np.full(min(_SLOTS, 8 << rules.day.depot) | 1, -1, np.int32)
        self.labels = Labels(rules.departures.copy(), loads, slots, listing)
        self._known = known or Labels(self.labels.state, loads, slots[:1].copy(), listing=False)
        # Growing needs the old arrays beside the new, and listing needs the known labels too.
        label_bytes = LABEL.itemsize + 8 * LOAD_ROWS * commodities
        self._most = int(min(most, labeller.MEMORY_CAP // (2 * label_bytes)))
        sets = 2 ** len(rules.holds.compartments)
        filling = Filling(np.zeros(sets, np.int64), np.zeros(sets))
        self._scratch = filling, np.empty(_WAYS_ALONG_A_LEG, ON_LEG)

    def extend(self, parents: Ints, places: Sequence[int]) -> Ints:
        """Takes each parent to each place, and returns the new labels that none dominates."""
        first, targets = self.made, np.array(places, np.int64)
        while len(parents) and len(targets) and not self.full:
            tables = *self.rules[:3], self.task, self.labels, self._known, *self._scratch
            done, self.made = extend(*tables, parents, targets, self.made)
            if len(parents := parents[done:]):
                self._grow()
        return self.alive(np.arange(first, self.made))

    def alive(self, labels: Ints) -> Ints:
        return np.asarray(labels[~self.labels.state["dropped"][labels]])

    def reduced_costs(self, labels: Ints) -> Floats:
        return np.asarray(self.labels.state["reduced_cost"][labels])

    def _grow(self) -> None:
        old, room = self.labels, min(max(4 * self.made, _FIRST_ROOM), self._most)
        # With labels to spare, it is the ways along a leg that were too many.
        self.full = room <= self.made or self.made < len(old.state)
        if not self.full:
            state, loads = np.empty(room, LABEL), np.empty((room, *old.loads.shape[1:]))
            state[: self.made], loads[: self.made] = old.state, old.loads
            self.labels = old._replace(state=state, loads=loads)
