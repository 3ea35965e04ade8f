"""Raises the bound from walks, by making their soft minimum ever harder."""

from enum import Enum, auto
from functools import reduce
from math import inf
from typing import NamedTuple

import numpy as np

from combiroute.routing.evaluation.reports import Evaluation
from combiroute.routing.exact.common.claims import TooLargeError
from combiroute.routing.exact.common.kinds import Kind, ceiling, penalties
from combiroute.routing.exact.common.proof import Goal, Proof
from combiroute.routing.exact.route_model.graphs import graph_of
from combiroute.routing.exact.route_model.walks.entry_cuts import Separator
from combiroute.routing.exact.route_model.walks.kernels.cheapest import Levels
from combiroute.routing.exact.route_model.walks.lagrangian import Lagrangian
from combiroute.routing.exact.route_model.walks.levels import Scales
from combiroute.routing.exact.route_model.walks.walker import Walker, tables_for
from combiroute.routing.model.arrays import Flags, Floats
from combiroute.routing.model.problem import Objective

MAX_LEGS = 4_500_000
# Levels times stops for one kind, which take 240 bytes each.
MAX_CELLS = 500_000
# Levels for each stop on a route. Rounding loses half a level at each.
COARSE, FINE = 10, 36
_FEWEST_LEVELS = 40
# Softness, in mean costs of a stop: at first, after a change of levels, and at the least.
_SOFTEST, _RESUMED, _HARDEST = 0.2, 0.04, 0.001
_HARDENING = 0.55
# A pass ends once two stages close less than this share of the gap.
_STALL, _LAST_STALL = 0.2, 0.02
_MOST_STAGES, _CALLS_PER_STAGE = 30, 150
# With more stops, one route more or less matters less than the time that branching takes.
_SPLITTING_STOPS, _MOST_SPLITS = 200, 3
# Time comes first if windows rule out this share of the legs.
_TIGHT_WINDOWS = 0.1


class Measure(Enum):
    LOAD = auto()
    TIME = auto()


class _Stage(Enum):
    NEW = auto()
    COARSE = auto()
    FINE = auto()


class _Node(NamedTuple):
    bound: float
    stage: _Stage
    lagrangian: Lagrangian


def bound_from_walks(kinds: list[Kind], proof: Proof, *, thorough: bool) -> None:
    """Unless `thorough`, it tries only the likelier measure, and only coarsely.

    Walks add up costs, so they say nothing of a makespan.
    """
    skip_cost = penalties(kinds[0].problem)
    if kinds[0].problem.objective is Objective.MAKESPAN:
        return
    if len(kinds) * len(skip_cost) ** 2 > MAX_LEGS:
        raise TooLargeError(f"it has {len(kinds):,} kinds of vehicle for {len(skip_cost):,} stops")
    most = ceiling(kinds, [kind.dearest(kind.fixed_cost) for kind in kinds], skip_cost)
    proof.least_value().pursue(
        most, lambda goal: _Ascent(kinds, proof, goal).run(thorough=thorough)
    )


class _Ascent:
    """`bound` is of the plans in hand, and `_elsewhere` of those that branching has set aside."""

    def __init__(self, kinds: list[Kind], proof: Proof, goal: Goal) -> None:
        self.kinds, self.goal, self.bound, self._elsewhere = kinds, goal, 0.0, inf
        self._proof, start = proof, proof.best
        self._skip_cost = penalties(kinds[0].problem)
        self._stops, summary = len(self._skip_cost), start.summary
        self._route = summary.stops_served / summary.vehicles_used if start.plan else self._stops
        self._scales = [Scales(graph_of(kind), goal.cutoff()) for kind in kinds]
        self._duals = _shares_of_plan(kinds, start, self._skip_cost)
        self._value = min(float(self._duals.sum()), goal.cutoff()) or goal.cutoff()
        self._known = _legs_of(start, self._stops)
        self._tables = tables_for(MAX_CELLS // self._stops, self._stops)

    def run(self, *, thorough: bool) -> float:
        measures = [Measure.LOAD, Measure.TIME]
        if max(scales.untimely for scales in self._scales) > _TIGHT_WINDOWS:
            measures.reverse()
        choices = [(m, levels) for m in measures if (levels := self._levels(m, COARSE))]
        if not choices:
            raise TooLargeError("its routes are too long to be walked within the memory cap")
        (measure, levels), *others = choices
        best = self._first(levels)
        self._harden(best, _SOFTEST)
        for other, its_levels in others if thorough else ():
            before, rival = self.bound, self._remeasured(best, its_levels)
            self._harden(rival, 2 * _RESUMED)
            if self.bound > before:
                best, measure, levels = rival, other, its_levels
        if thorough:
            self._refine(best, measure, levels)
        return min(self.bound, self.goal.cutoff())

    def _refine(self, root: Lagrangian, measure: Measure, levels: list[Levels]) -> None:
        """Branches on the counts of routes, and ends with finer levels where the bound is least."""
        finer = self._levels(measure, FINE) or levels
        softness = _RESUMED / (1 if _size(finer) > _size(levels) else 4)
        nodes = [_Node(self.bound, _Stage.COARSE, root)]
        splits = _MOST_SPLITS if self._stops <= _SPLITTING_STOPS else 0
        while nodes[0].stage is not _Stage.FINE and nodes[0].bound < self.goal.cutoff():
            self.bound, stage, lagrangian = nodes.pop(0)
            self._elsewhere = nodes[0].bound if nodes else inf
            if stage is _Stage.NEW:
                self._harden(lagrangian, _RESUMED)
                nodes.append(_Node(self.bound, _Stage.COARSE, lagrangian))
            elif splits and (sides := lagrangian.split()):
                nodes += [_Node(self.bound, _Stage.NEW, side) for side in sides]
                splits -= 1
            else:
                self._harden(self._remeasured(lagrangian, finer), softness, _LAST_STALL)
                nodes.append(_Node(self.bound, _Stage.FINE, lagrangian))
            nodes.sort(key=lambda node: node.bound)
        self.bound = nodes[0].bound

    def _levels(self, measure: Measure, per_stop: int) -> list[Levels] | None:
        """A kind that has no hours to keep is measured by its load anyway."""
        room = len(self._tables.cost) - 1
        most = min(max(int(per_stop * self._route), _FEWEST_LEVELS), 3 * room // 4)
        timed = [s.by_time(most) if measure is Measure.TIME else None for s in self._scales]
        if measure is Measure.TIME and not any(timed):
            return None
        levels = [
            (own or s.by_load(most)).levels for own, s in zip(timed, self._scales, strict=True)
        ]
        return levels if all(own.closes[-1] <= room for own in levels) else None

    def _first(self, levels: list[Levels]) -> Lagrangian:
        walkers = [
            Walker(kind, scales, own, self._tables, self._known)
            for kind, scales, own in zip(self.kinds, self._scales, levels, strict=True)
        ]
        # A soft minimum is below the true one, which lower duals make up for.
        duals = self._duals - 1.5 * _SOFTEST * self._value / self._stops
        cuts = Separator(self.kinds)
        return Lagrangian(walkers, cuts, self._skip_cost, duals, self.goal.cutoff())

    @staticmethod
    def _remeasured(lagrangian: Lagrangian, levels: list[Levels]) -> Lagrangian:
        walkers = zip(lagrangian.walkers, levels, strict=True)
        return lagrangian.with_walkers([walker.remeasured(own) for walker, own in walkers])

    def _harden(self, lagrangian: Lagrangian, softness: float, stall: float = _STALL) -> None:
        """Each stage settles the duals, proves what they give, and renews the cuts and the legs.

        `blur` is the softness over all stops, and about the most that it costs the bound.
        """
        blur, bounds = softness * self._value, [-inf]
        while len(bounds) <= _MOST_STAGES and self.bound < self.goal.cutoff():
            gain = max(0.005 * blur, 0.002 * self._gap)
            lagrangian.improve(blur / self._stops, _CALLS_PER_STAGE, gain)
            bounds.append(max(lagrangian.certify(blur / self._stops), bounds[-1]))
            if bounds[-1] > self.bound:
                self.bound, self._proof.duals = bounds[-1], lagrangian.worth_of_stops()
            self.goal.raise_bound(min(self.bound, self._elsewhere, self.goal.cutoff()))
            is_hard = blur < max(0.15 * self._gap, _HARDEST * self._value)
            has_stalled = len(bounds) > 3 and bounds[-1] - bounds[-3] < stall * self._gap
            if (is_hard and has_stalled) or (
                len(bounds) > 3 and bounds[-1] + 2 * blur < self.bound
            ):
                return
            if len(bounds) > 2:
                lagrangian.cut(10 + self._stops // 3)
            for walker in lagrangian.walkers:
                walker.choose_legs()
            blur *= 0.85 if is_hard else _HARDENING

    @property
    def _gap(self) -> float:
        return min(self.goal.cutoff() - self.bound, 0.1 * max(self._value, self.bound))


def _size(levels: list[Levels]) -> int:
    return sum(int(own.closes[-1]) for own in levels)


def _legs_of(plan: Evaluation, depot: int) -> Flags:
    driven = np.zeros((depot + 1, depot + 1), np.bool_)
    for route in plan.plan:
        driven[[depot, *route.stops], [*route.stops, depot]] = True
    return driven


def _shares_of_plan(kinds: list[Kind], plan: Evaluation, skip_cost: Floats) -> Floats:
    """Each stop has its nearest legs, and an equal part of the rest of its route's cost."""
    cost, depot = reduce(np.minimum, (kind.cost for kind in kinds)), len(skip_cost)
    near = np.nan_to_num((cost.min(axis=0) + cost.min(axis=1))[:-1] / 2, posinf=0.0)
    shares = near.copy()
    for route in plan.plan:
        stops = list(route.stops)
        whole = np.nan_to_num(cost[[depot, *stops], [*stops, depot]], posinf=0.0).sum()
        shares[stops] += (whole - near[stops].sum()) / len(stops)
    return np.asarray(np.minimum(shares, skip_cost))
