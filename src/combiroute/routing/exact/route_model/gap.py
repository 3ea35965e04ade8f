"""Closes the gap above a bound: lists the routes within it, and finds their best partition."""

from dataclasses import replace
from functools import cached_property
from math import inf, log, sqrt

import numpy as np

from combiroute.routing.exact.common.proof import Goal
from combiroute.routing.exact.common.routes import Routes
from combiroute.routing.exact.lp.cuts import Cuts
from combiroute.routing.exact.route_model.effort import Lister, Pricing
from combiroute.routing.exact.route_model.generation import Certificate, Generation, charge
from combiroute.routing.exact.route_model.master import Partition
from combiroute.routing.exact.route_model.partitioning.tree import best_partition, dive

LISTABLE_STOPS = 13
MAX_ROUTES = 1_000_000
# Labels for a try at the whole gap, and for a step into it.
FEW_LABELS, MANY_LABELS = 2**18, 2**22
# In mean costs of a stop: the first step, and the widest gap that is tried whole.
_FIRST_STEP, _WHOLE_GAP = 0.35, 1.25
# Each step should list so many times the routes of the last, and no fewer than the second figure.
_GROWTH, _FEW_ROUTES = 4.0, 3_000
# Until two steps say otherwise, the routes are taken to grow with this power of the gap.
_POWER = 3.5
# Shares of the gap. Below the first, rounds of cuts leave time for a dive; below the second, end.
_BRISK, _STALLED = 0.15, 0.02
DIVE_NODES = 60


def from_all_routes(partition: Partition, pricers: list[Pricing], goal: Goal) -> float | None:
    """Spares a very small problem the pricing. Returns `None` if the routes are too many."""
    stops = len(partition.skip_cost)
    if stops > LISTABLE_STOPS:
        return None
    costs = [pricer.cost for pricer in pricers]
    listers = [pricer.lister(pricer.cost) for pricer in pricers]
    at_cost = Certificate(0.0, costs, np.zeros(len(pricers)), Cuts.empty(stops + 1))
    routes = _enumerate(listers, at_cost, goal.cutoff(), FEW_LABELS // 4)
    return None if routes is None else best_partition(partition, routes, at_cost.cuts, goal)


def close_gap(generation: Generation) -> float:
    """Takes the whole gap at once if cuts leave few routes in it, and else in widening steps.

    A plan below `target` has only routes whose reduced cost is within `target - bound`, so the
    best partition of those routes either is the optimum or raises the bound to `target`.
    """
    goal, rise, has_dived, too_wide = generation.goal, inf, False, inf
    while True:
        gap = _Gap(generation)
        base, target = gap.certificate.bound, goal.cutoff()
        if base >= target:
            return target
        if target - base < min(gap.widest, too_wide / 1.5):
            if (routes := gap.within(target, FEW_LABELS)) is not None:
                return max(base, gap.best_of(routes, target))
            too_wide = target - base
        if rise < _STALLED:
            return gap.widen()
        if rise < _BRISK and not has_dived:
            has_dived = True
            gap.dive(gap.within(min(base + gap.first_step, target), FEW_LABELS))
        rise = generation.strengthen()


class _Gap:
    """The routes between the best certificate's bound and a target."""

    def __init__(self, generation: Generation) -> None:
        assert generation.certificate is not None
        self.certificate = generation.certificate
        self._partition, self._goal = generation.partition, generation.goal
        self._pricers = generation.pricers
        base, stops = self.certificate.bound, generation.master.stops
        self.first_step = _FIRST_STEP * base / max(stops, 70) if base > 0 else inf
        self.widest = min(_WHOLE_GAP / stops, 0.1) * base if base > 0 else inf

    @cached_property
    def _listers(self) -> list[Lister | None]:
        """These take as long as a thorough pricing, and a gap that cuts close needs none."""
        charge(self._pricers, self.certificate.tolls)
        priced = zip(self._pricers, self.certificate.prices, strict=True)
        return [pricer.lister(prices) for pricer, prices in priced]

    def within(self, target: float, labels: int) -> Routes | None:
        return _enumerate(self._listers, self.certificate, target - self.certificate.bound, labels)

    def best_of(self, routes: Routes, target: float) -> float:
        capped = replace(self._goal, cutoff=lambda: min(self._goal.cutoff(), target))
        return best_partition(self._partition, routes, self.certificate.cuts, capped)

    def dive(self, routes: Routes | None) -> None:
        """A better plan narrows the gap, and its routes are among the cheapest by reduced cost."""
        if routes is not None:
            dive(self._partition, routes, self.certificate.cuts, self._goal, DIVE_NODES)

    def widen(self) -> float:
        base = bound = self.certificate.bound
        cutoff, steps = self._goal.cutoff, _Steps(self.first_step)
        while bound < cutoff() and (gap := steps.next(cutoff() - base)) is not None:
            target = base + gap if gap < cutoff() - base else cutoff()
            if (routes := self.within(target, MANY_LABELS)) is None:
                steps.too_wide = gap
                continue
            if (reached := self.best_of(routes, target)) < min(target, cutoff()):
                break
            bound = max(bound, reached)
            steps.taken.append((gap, max(len(routes), 1)))
            if bound < cutoff() and len(routes) > _FEW_ROUTES:
                self.dive(routes)
        return bound


class _Steps:
    """`taken` has the gaps that were closed, each with the routes that it held."""

    def __init__(self, first: float) -> None:
        self.taken: list[tuple[float, int]] = []
        self.too_wide, self._first = inf, first

    def next(self, whole: float) -> float | None:
        """`None` once the memory cap leaves no room for a step worth taking."""
        if not self.taken:
            return min(self._first, whole / 1.5) if self.too_wide == inf else None
        (last, routes), power = self.taken[-1], self._power()
        gap = last * min(max(_GROWTH, _FEW_ROUTES / routes) ** (1 / power), 10.0)
        # What would be left is not worth a step of its own.
        gap = gap if gap * 2 ** (1 / power) < whole else whole
        if gap < self.too_wide / 1.1:
            return gap
        return sqrt(last * self.too_wide) if self.too_wide > 1.3 * last else None

    def _power(self) -> float:
        """It falls once nearly every route there is has been listed."""
        if len(self.taken) < 2:
            return _POWER
        (before, fewer), (last, routes) = self.taken[-2:]
        return max(log(routes / fewer) / log(last / before), 0.2 if routes > _FEW_ROUTES else 2.0)


def _enumerate(
    listers: list[Lister | None], certificate: Certificate, gap: float, most_labels: int
) -> Routes | None:
    parts: list[Routes] = []
    for level, lister in zip(certificate.levels.tolist(), listers, strict=False):
        routes = lister(level + gap, most_labels) if lister else None
        if routes is None or sum(map(len, parts)) + len(routes) > MAX_ROUTES:
            return None
        parts.append(routes)
    return Routes.joined(parts)
