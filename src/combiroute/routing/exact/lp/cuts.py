"""Inequalities over sets of stops, which every plan keeps and fractional solutions may not."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from combiroute.routing.exact.common.demand import vehicles_needed
from combiroute.routing.exact.common.resources import Demand
from combiroute.routing.exact.common.routes import Routes
from combiroute.routing.exact.lp.kernels.separation import (
    LEAST_VIOLATION,
    SIZE_CLASSES,
    Findings,
    Subset,
    Support,
    find_crowded_rests,
    find_crowded_sets,
)
from combiroute.routing.model.arrays import Flags, Floats

# A cut is left out if it has this much in common with a more violated one of its round.
_SIMILAR = 0.9
_CUTS_PER_STOP = 4


@dataclass(frozen=True)
class Cuts:
    """`member` is cuts by nodes.

    A capacity cut limits the legs inside its set. A subset-row cut, of three stops, limits the
    routes that serve two or more of them. Pricing counts two visits only if every stop between them
    is in the cut's `memory`.
    """

    member: Flags
    limit: Floats
    is_subset_row: Flags
    memory: Flags

    @classmethod
    def empty(cls, nodes: int, count: int = 0) -> "Cuts":
        return cls.of_capacity(np.zeros((count, nodes), np.bool_), np.zeros(count))

    @classmethod
    def of_capacity(cls, member: Flags, limit: Floats) -> "Cuts":
        return cls(member, limit, np.zeros(len(limit), np.bool_), member)

    def __len__(self) -> int:
        return len(self.limit)

    def __getitem__(self, which: NDArray[Any]) -> "Cuts":
        return Cuts(
            self.member[which], self.limit[which], self.is_subset_row[which], self.memory[which]
        )

    def __add__(self, other: "Cuts") -> "Cuts":
        return Cuts(
            np.vstack([self.member, other.member]),
            np.append(self.limit, other.limit),
            np.append(self.is_subset_row, other.is_subset_row),
            np.vstack([self.memory, other.memory]),
        )

    def leg_prices(self, duals: Floats) -> Floats:
        """What capacity cuts with these duals add to the reduced cost of each leg."""
        prices = np.zeros((self.member.shape[1],) * 2)
        for cut in np.flatnonzero(duals * ~self.is_subset_row):
            prices[self.member[cut]] -= duals[cut] * self.member[cut]
        return prices

    def by_legs(self, routes: Routes) -> NDArray[np.int16]:
        """Routes by cuts: the coefficients in a form that pricing can follow.

        A capacity cut counts each visit that directly follows another.
        """
        member, memory = np.ascontiguousarray(self.member.T), np.ascontiguousarray(self.memory.T)
        counted = np.zeros((len(routes), len(self)), np.int16)
        is_due = np.zeros(counted.shape, np.bool_)
        for nodes in routes.paths.T:
            visits = member[nodes]
            counted += is_due & visits
            is_due = (is_due & memory[nodes] & self.is_subset_row) ^ visits
        return counted


def capacity_cuts(
    demand: Demand,
    flow: Floats,
    most: int,
    guide: Floats | None = None,
    *,
    with_rests: bool = False,
) -> Cuts:
    """Cuts `legs inside S <= |S| - vehicles that S needs` that `flow` breaks, subtour cuts too.

    The sets are looked for in `guide`, if that is given.
    """
    member = crowded_sets(demand, flow if guide is None else guide, with_rests=with_rests)
    size = member.sum(axis=1)
    needed = vehicles_needed(demand, np.einsum("cn,nr->cr", member, demand.amounts))
    # A limit below 0 would be true of an impossible set, but would leave CBC nothing to solve.
    limit = np.maximum(size - np.maximum(needed, 1.0), 0.0)
    tail, head = np.nonzero(flow > 1e-7)
    violation = np.einsum("cl,l->c", member[:, tail] & member[:, head], flow[tail, head]) - limit
    violated = np.flatnonzero((violation > LEAST_VIOLATION / 2) & (size > 0))
    deepest = violated[np.argsort(-violation[violated] / np.sqrt(size[violated]))]
    chosen = deepest[dissimilar(member[deepest], most)]
    return Cuts.of_capacity(member[chosen], limit[chosen])


def crowded_sets(demand: Demand, flow: Floats, *, with_rests: bool = False) -> Flags:
    """The rests of grown sets are large, and make dense rows for a model that sums legs inside."""
    weight = (flow + flow.T)[:-1, :-1]
    stops = len(weight)
    tail, head = (np.ascontiguousarray(index) for index in np.nonzero(weight > 1e-3))
    support = Support(np.searchsorted(tail, np.arange(stops + 1)), head, weight[tail, head])
    rows = (SIZE_CLASSES + with_rests) * stops
    findings = Findings(np.zeros((rows, stops + 1), np.bool_), np.zeros(rows))
    grown, polished = (
        Subset(np.zeros(stops, np.bool_), np.zeros(stops), np.zeros(demand.held.shape[1]))
        for _ in range(2)
    )
    find_crowded_sets(support, demand, grown, polished, findings, turn=len(head))
    if with_rests:
        last = Findings(findings.member[-stops:], findings.violation[-stops:])
        find_crowded_rests(support, demand, grown, polished, last)
    return findings.member[findings.violation > 0]


def dissimilar(member: Flags, most: int) -> list[int]:
    bits = np.packbits(member, axis=1)
    chosen: list[int] = []
    left = np.arange(len(member))
    while len(left) and len(chosen) < most:
        chosen.append(left[0])
        shared = np.bitwise_count(bits[left] & bits[left[0]]).sum(axis=1)
        left = left[shared < _SIMILAR * np.bitwise_count(bits[left] | bits[left[0]]).sum(axis=1)]
    return chosen


def subset_row_cuts(routes: Routes, shares: Floats, most: int) -> Cuts:
    """Violated cuts of Jepsen et al. (2008), spread over the stops."""
    chosen: list[list[int]] = []
    uses = np.zeros(routes.depot, np.int64)
    for _, *triple in sorted(_violated_triples(routes.visits(), shares), reverse=True):
        if len(chosen) < most and uses[triple].max() < _CUTS_PER_STOP:
            uses[triple] += 1
            chosen.append(triple)
    member = np.zeros((len(chosen), routes.depot + 1), np.bool_)
    np.put_along_axis(member, np.array(chosen, np.int64).reshape(-1, 3), True, axis=1)
    return Cuts(
        member, np.ones(len(chosen)), np.ones(len(chosen), np.bool_), _memory(member, routes)
    )


def _memory(member: Flags, routes: Routes) -> Flags:
    """The stops that these routes make between an odd visit to each set and the next."""
    visits = member[:, routes.paths]
    so_far = visits.cumsum(axis=2, dtype=np.int16)
    cut, route, position = np.nonzero((so_far % 2 == 1) & (so_far < so_far[:, :, -1:]))
    memory = member.copy()
    memory[cut, routes.paths[route, position]] = True
    return memory


def _violated_triples(visits: Floats, shares: Floats) -> Iterator[tuple[float, int, int, int]]:
    together = np.einsum("r,ri,rj->ij", shares, visits, visits)
    for centre, row in enumerate(together):
        partners = np.flatnonzero((row > 1e-6) & (row < 1 - 1e-6))
        through = visits[:, centre] > 0
        both = visits[through][:, partners]
        all_three = np.einsum("r,ri,rj->ij", shares[through], both, both)
        pairs = together[partners[:, None], partners]
        used = row[partners, None] + row[partners] + pairs - 2 * all_three
        # Of the stops that could be a triple's centre, only the first reports it.
        first = (pairs <= 1e-6) | (centre < partners[:, None])
        one, other = np.nonzero(np.triu((used > 1.05) & first, 1))
        best = np.argsort(-used[one, other])[:30]
        for i, j in zip(one[best].tolist(), other[best].tolist(), strict=True):
            yield float(used[i, j]), centre, int(partners[i]), int(partners[j])
