"""Capacity cuts that tell the kinds of vehicle apart, by how often each enters a set of stops."""

from collections.abc import Callable, Iterator
from itertools import count
from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from combiroute.routing.exact.common.demand import amounts_of, demand_of, vehicles_needed
from combiroute.routing.exact.common.kinds import Kind, penalties
from combiroute.routing.exact.common.resources import Demand
from combiroute.routing.exact.lp.cuts import crowded_sets, dissimilar
from combiroute.routing.model.arrays import Flags, Floats

_LEAST_VIOLATION = 0.02
_MOST_UNITS = 6
# Rounding up by less than this is too close to the sum's own rounding.
_LEAST_FRACTION = 1e-3

# For some sets, how often each kind enters them.
Entries = Callable[[Flags], Floats]


class EntryCuts(NamedTuple):
    """Each entry into the set by a kind counts its `worth`, and they total at least `needed`.

    Leaving out an optional stop counts too, by its column of `waived`.
    """

    member: Flags
    worth: Floats
    waived: Floats
    needed: Floats

    def where(self, keep: NDArray[Any]) -> "EntryCuts":
        return EntryCuts._make(part[keep] for part in self)

    def joined(self, other: "EntryCuts") -> "EntryCuts":
        return EntryCuts._make(map(np.concatenate, zip(self, other, strict=True)))


class Separator:
    def __init__(self, kinds: list[Kind]) -> None:
        problem = kinds[0].problem
        self._demand = demand_of(problem)
        self._everyone = np.arange(len(problem.stops) + 1) < len(problem.stops)
        self._amounts = amounts_of(problem)
        self._required = np.append(np.isinf(penalties(problem)), False)
        self.optional = np.flatnonzero(self._everyone & ~self._required)
        self._holds = np.array([[*k.capacity, *k.capacity, k.vehicle.max_stops] for k in kinds])
        self._rounds = count()

    def whole(self) -> EntryCuts:
        """The cut that asks for enough routes."""
        return self._by_number(self._everyone[None].copy())

    def violated(self, flow: Floats, entries: Entries, most: int) -> EntryCuts:
        """`flow` is nodes by nodes, for all kinds together."""
        member = np.vstack([self._everyone, crowded_sets(self._guide(entries), flow)])
        entered, best = entries(member), self._by_number(member)
        violation, skipped = np.zeros(len(member)), 1 - flow.sum(axis=0)[self.optional]
        for cuts in self._variants(member, skipped):
            own = cuts.needed - (cuts.worth * entered).sum(axis=1)
            own -= np.einsum("co,o->c", cuts.waived, skipped)
            better = own > violation
            for kept, new in zip((*best, violation), (*cuts, own), strict=True):
                kept[better] = new[better]
        found = np.flatnonzero(violation > _LEAST_VIOLATION)
        depth = violation / np.sqrt(best.needed + 1)
        deepest = found[np.argsort(np.where(found == 0, -inf, -depth[found]))]
        return best.where(deepest[dissimilar(member[deepest], most)])

    def _guide(self, entries: Entries) -> Demand:
        """Sets are looked for as if all vehicles were the largest, or by turns the mean in use."""
        held = self._demand.held.copy()
        if len(self._holds) > 1 and not next(self._rounds) % 2:
            in_use = entries(self._everyone[None])[0] + 1e-9
            mean = np.average(self._holds, axis=0, weights=in_use)
            held[1:-1] = np.arange(1, len(held) - 1)[:, None] * mean
        return Demand(self._amounts, held)

    def _by_number(self, member: Flags) -> EntryCuts:
        """As many vehicles as the required stops need."""
        totals = np.einsum("cn,nr->cr", member, self._demand.amounts) * (1 - 1e-12)
        fewest = np.maximum(vehicles_needed(self._demand, totals), member @ self._required)
        worth = np.ones((len(member), len(self._holds)))
        return EntryCuts(member, worth, np.zeros((len(member), len(self.optional))), fewest * 1.0)

    def _variants(self, member: Flags, skipped: Floats) -> Iterator[EntryCuts]:
        """The vehicles that enter a set are enough in number, and hold each load that is served."""
        by_number, inside = self._by_number(member), member[:, self.optional]
        yield by_number
        if len(self.optional):
            likeliest = np.argmin(np.where(inside, skipped, inf), axis=1)
            one = inside & (np.arange(len(skipped)) == likeliest[:, None])
            yield by_number._replace(waived=one * 1.0, needed=one.sum(axis=1) * 1.0)
        for amounts, holds in zip(self._amounts.T, self._holds.T, strict=True):
            total = np.einsum("cn,n->c", member, amounts) * (1 - 1e-12)
            sizes = np.unique(holds[(holds > 0) & (holds < inf)])
            if len(self.optional) or len(np.unique(holds)) > 1:
                worth = np.minimum(holds, total[:, None])
                held = EntryCuts(member, worth, inside * amounts[self.optional], total)
                units = np.union1d(sizes, np.diff(sizes)).tolist()
                yield from (_rounded(held, unit) for unit in units[-_MOST_UNITS:])


def _rounded(cuts: EntryCuts, unit: float) -> EntryCuts:
    """Mixed-integer rounding (Nemhauser and Wolsey 1990), scaled to a largest worth of 1."""
    needed = cuts.needed / unit
    rounds = needed % 1 > _LEAST_FRACTION
    fraction = np.where(rounds, needed % 1, 1.0)[:, None]
    worth, waived = (
        np.floor(each) + np.minimum(each % 1 / fraction, 1.0)
        for each in (cuts.worth / unit, cuts.waived / unit)
    )
    needed = np.where(rounds, np.ceil(needed), needed) * (1 - 1e-9)
    largest = np.maximum(worth.max(axis=1, keepdims=True), 1e-9)
    return EntryCuts(cuts.member, worth / largest, waived / largest, needed / largest[:, 0])
