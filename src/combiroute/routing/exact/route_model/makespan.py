"""Makespan with the route model: bisection on the time by which every route must end.

A plan's value is its makespan plus its penalties. The least penalties at a time limit can only
fall as the limit rises, so a range of makespans is bounded by its start plus the least penalties
at its end. Without optional stops those are 0 or infinite, and this is plain bisection.
"""

import heapq
import sys
from math import inf
from typing import NamedTuple

import numpy as np

from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.evaluation.reports import Evaluation
from combiroute.routing.exact.common.holds import STRETCH
from combiroute.routing.exact.common.kinds import penalties
from combiroute.routing.exact.common.proof import IMPROVEMENT, Goal, Proof
from combiroute.routing.exact.route_model.model import RouteModel
from combiroute.routing.model.plan import Plan
from combiroute.routing.model.problem import exceeds

# Up to this size a probe is so quick that the first may aim straight at the best plan.
_FEW_STOPS = 30
_RELAXED_PRECISION = 0.002
_FIRST_STEP = 0.01


class _Range(NamedTuple):
    """Plans with a makespan from `earliest` to `latest`, which pay at least `penalty`."""

    bound: float
    earliest: float
    latest: float
    penalty: float


class _Probe:
    """Finds the least penalties among the plans that end by `limit`, if below `worth`."""

    def __init__(self, model: RouteModel, proof: Proof, limit: float, worth: float) -> None:
        self.proof, self.limit, self.cutoff = proof, limit, worth
        self.plan: Evaluation | None = None
        prices = penalties(proof.problem)
        goal = Goal(lambda: self.cutoff, self._offer, lambda bound: None)
        if np.isfinite(prices).any():
            self.penalty = model.minimise(goal, prices, limit, free_routes=True)
        else:
            # Any plan will do, and distance guides the model to one.
            self.cutoff = inf
            self.penalty = inf if model.minimise(goal, prices, limit) == inf else 0.0
        self.conclusive = self.penalty >= self.cutoff

    def _offer(self, plan: Plan) -> None:
        found = evaluate(self.proof.problem, plan)
        paid = float(penalties(self.proof.problem)[list(found.unserved)].sum())
        self.proof.offer(plan)
        # A route of a relaxation may really end later than the model has it.
        in_time = not exceeds(found.summary.makespan or 0.0, self.limit * STRETCH)
        if found.feasible and in_time and paid < self.cutoff:
            self.plan, self.cutoff = found, max(paid - self.proof.margin / 4, 0.0)


def least_makespan(model: RouteModel, proof: Proof) -> None:
    if proof.value == inf and _Probe(model, proof, inf, inf).penalty == inf:
        proof.raise_bound(inf)
    if proof.value == inf:
        return
    if len(proof.problem.stops) > _FEW_STOPS:
        bisect_relaxation(model, proof)
    # With penalties, a bound on the value is none on the makespan.
    _bisect(model, proof, proof.bound if np.isinf(penalties(proof.problem)).all() else 0.0)
    if proof.settled:
        _break_tie(model, proof)


def bisect_relaxation(model: RouteModel, proof: Proof) -> None:
    """Raises the bound to about where the linear program first has a solution."""
    if proof.value == inf or np.isfinite(penalties(proof.problem)).any():
        return
    goal = Goal(lambda: inf, proof.offer, lambda bound: None)
    latest = proof.cutoff
    while (latest := min(latest, proof.cutoff)) > proof.bound + _RELAXED_PRECISION * proof.value:
        limit = (proof.bound + latest) / 2
        if model.minimise(goal, penalties(proof.problem), limit, relaxed=True) == inf:
            proof.raise_bound(limit)
        else:
            latest = limit


def _bisect(model: RouteModel, proof: Proof, earliest: float) -> None:
    ranges = [_Range(earliest, earliest, inf, 0.0)]
    # The best plan is often optimal, which one probe just below it proves. When that probe finds
    # a better plan instead, the next ones step ever further down, to half of the range at most.
    step = 0.0
    while ranges and ranges[0].bound < proof.cutoff:
        proof.raise_bound(ranges[0].bound)
        _, earliest, latest, penalty = heapq.heappop(ranges)
        latest = min(latest, proof.cutoff - penalty)
        limit = max((earliest + latest) / 2, latest * (1 - step))
        probe = _Probe(model, proof, limit, proof.cutoff - earliest)
        if not probe.conclusive or (limit <= earliest and earliest + probe.penalty < proof.cutoff):
            return
        step = 0.0 if probe.plan is None else max(_FIRST_STEP, 2 * step)
        paid = max(penalty, probe.penalty)
        # Plans that end between the one found and the limit are no better than it.
        until = (probe.plan.summary.makespan or 0.0) if probe.plan else -inf
        if until > earliest:
            heapq.heappush(ranges, _Range(earliest + paid, earliest, min(until, limit), paid))
        if limit < latest:
            heapq.heappush(ranges, _Range(limit + penalty, limit, latest, penalty))
    proof.raise_bound(proof.cutoff)


def _break_tie(model: RouteModel, proof: Proof) -> None:
    """The least distance at each makespan that, with its penalties, comes to the best value."""
    prices, value = penalties(proof.problem), proof.value
    goal = proof.least_distance()
    if np.isinf(prices).all():
        model.minimise(goal, prices, value)
        return
    quiet = Goal(goal.cutoff, goal.offer, lambda bound: None)
    least, limit = inf, value
    while limit >= 0:
        probe = _Probe(model, proof, limit, value * (1 + IMPROVEMENT) or 1.0)
        if not probe.conclusive:
            return
        if probe.plan is None:
            break
        makespan = probe.plan.summary.makespan or 0.0
        limit = min(limit, value * STRETCH - (probe.plan.value - makespan))
        if not exceeds(probe.plan.value, value):
            budget = max(value * STRETCH - makespan, sys.float_info.min)
            shares = np.append(np.minimum(prices, budget) / budget, 0.0)
            skip_cost = np.where(prices <= budget, 0.0, inf)
            least = min(least, model.minimise(quiet, skip_cost, limit, budget_share=shares))
        limit = min(limit, makespan * (1 - IMPROVEMENT)) if makespan else -inf
    goal.raise_bound(min(least, goal.cutoff()))
