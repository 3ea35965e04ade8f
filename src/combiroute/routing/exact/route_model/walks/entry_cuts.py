"""Capacity cuts that tell the kinds of vehicle apart, by how often each enters a set of stops."""

from collections.abc import Callable, Iterator
from itertools import count
from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from combiroute.routing.exact.common.demand import demand_of, vehicles_needed
from combiroute.routing.exact.common.kinds import Kind, penalties
from combiroute.routing.exact.common.resources import Demand
from combiroute.routing.exact.lp.cuts import crowded_sets, dissimilar
from combiroute.routing.model.arrays import Flags, Floats

_LEAST_VIOLATION = 0.02
# Rounding up by less than this is too close to the sum's own rounding.
_LEAST_FRACTION = 1e-3

# For some sets, how often each kind enters them.
Entries = Callable[[Flags], Floats]


class EntryCuts(NamedTuple):
    """Each entry into the set by a kind counts its `worth`, and they total at least `needed`."""

    member: Flags
    worth: Floats
    needed: Floats

    def where(self, keep: NDArray[Any]) -> "EntryCuts":
        return EntryCuts._make(part[keep] for part in self)

    def joined(self, other: "EntryCuts") -> "EntryCuts":
        return EntryCuts._make(map(np.concatenate, zip(self, other, strict=True)))


class Separator:
    def __init__(self, kinds: list[Kind]) -> None:
        problem = kinds[0].problem
        self._demand = demand_of(problem)
        self._required = np.append(np.isinf(penalties(problem)), False)
        self._holds = np.array([[*k.capacity, *k.capacity, k.vehicle.max_stops] for k in kinds])
        self._rounds = count()

    def whole(self) -> EntryCuts:
        """The cut that asks for enough routes."""
        return next(self._variants(np.array([self._everyone])))

    def violated(self, flow: Floats, entries: Entries, most: int) -> EntryCuts:
        """`flow` is nodes by nodes for all kinds. `entries` gives sets by kinds."""
        member = np.vstack([self._everyone, crowded_sets(self._guide(entries), flow)])
        entered, best = entries(member), next(self._variants(member))
        violation = np.zeros(len(member))
        for cuts in self._variants(member):
            own = cuts.needed - (cuts.worth * entered).sum(axis=1)
            better = own > violation
            best.worth[better], best.needed[better] = cuts.worth[better], cuts.needed[better]
            violation[better] = own[better]
        found = np.flatnonzero(violation > _LEAST_VIOLATION)
        depth = violation / np.sqrt(best.needed + 1)
        deepest = found[np.argsort(np.where(found == 0, -inf, -depth[found]))]
        return best.where(deepest[dissimilar(member[deepest], most)])

    @property
    def _everyone(self) -> Flags:
        return np.arange(len(self._required)) < len(self._required) - 1

    def _guide(self, entries: Entries) -> Demand:
        """Sets are looked for as if all vehicles were the largest, or by turns the mean in use."""
        if len(self._holds) == 1 or next(self._rounds) % 2:
            return self._demand
        in_use = entries(np.array([self._everyone]))[0] + 1e-9
        mean = np.average(self._holds, axis=0, weights=in_use)
        held = self._demand.held.copy()
        held[1:-1] = np.arange(1, len(held) - 1)[:, None] * mean
        return self._demand._replace(held=held)

    def _variants(self, member: Flags) -> Iterator[EntryCuts]:
        """The vehicles that enter a set are enough in number, and hold each of its loads."""
        totals = np.einsum("cn,nr->cr", member, self._demand.amounts) * (1 - 1e-12)
        fewest = np.maximum(vehicles_needed(self._demand, totals), member @ self._required)
        yield EntryCuts(member, np.ones((len(member), len(self._holds))), fewest.astype(float))
        for total, holds in zip(totals.T, self._holds.T, strict=True):
            sizes = np.unique(holds[(holds > 0) & (holds < inf)])
            if len(np.unique(holds)) > 1:
                for unit in np.union1d(sizes, np.diff(sizes)).tolist():
                    yield _rounded(member, np.minimum(holds, total[:, None]) / unit, total / unit)


def _rounded(member: Flags, worth: Floats, needed: Floats) -> EntryCuts:
    """Mixed-integer rounding (Nemhauser and Wolsey 1990), scaled to a largest worth of 1."""
    fraction = (needed % 1)[:, None]
    rounds = fraction > _LEAST_FRACTION
    rounded = np.floor(worth) + np.minimum(worth % 1 / np.where(rounds, fraction, 1.0), 1.0)
    needed = np.where(rounds[:, 0], np.ceil(needed), needed) * (1 - 1e-9)
    largest = np.maximum(rounded.max(axis=1), 1e-9)
    return EntryCuts(member, rounded / largest[:, None], needed / largest)
