"""A model's view of the job: the value to beat, and where to report plans and bounds."""

import mmap
from collections.abc import Callable
from dataclasses import dataclass
from math import inf

import numpy as np

from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.evaluation.reports import Evaluation
from combiroute.routing.exact.common.claims import Bound, Claim, Found, TieBreak
from combiroute.routing.model.options import Method
from combiroute.routing.model.plan import Plan
from combiroute.routing.model.problem import Objective, Problem, exceeds

# What `optimal` promises: no plan is better by more than this share.
OPTIMALITY = 1e-6
# Models look only for plans that are better by this share, which leaves them room to be inexact
# and is well outside the 1e-9 by which rules may be stretched.
IMPROVEMENT = 2e-7


class Record:
    """The best plan's value and distance, in memory that a forked child shares."""

    def __init__(self) -> None:
        self._figures = np.frombuffer(mmap.mmap(-1, 16), np.float64)
        self._figures[:] = inf

    def write(self, plan: Evaluation) -> None:
        if plan.feasible:
            self._figures[:] = plan.value, plan.summary.distance

    def read(self) -> tuple[float, float]:
        value, distance = self._figures.tolist()
        return value, distance


@dataclass(frozen=True)
class Goal:
    """One minimisation: plans that cost `cutoff()` or more are of no interest."""

    cutoff: Callable[[], float]
    offer: Callable[[Plan], None]
    raise_bound: Callable[[float], None]

    def pursue(self, ceiling: float, attempt: Callable[["Goal"], float]) -> float:
        """Calls `attempt` with a finite cutoff, and returns the best bound that it proves.

        No plan costs as much as `ceiling`, so a bound that reaches it rules out every plan.
        An attempt is scaled to its cutoff, so it is repeated if that turns out far too high.
        """

        def meaning(bound: float) -> float:
            return inf if bound >= ceiling else bound

        def cutoff() -> float:
            return min(self.cutoff(), ceiling)

        capped = Goal(cutoff, self.offer, lambda bound: self.raise_bound(meaning(bound)))
        bound, scale = 0.0, inf
        while bound < cutoff() < scale / 10:
            scale = cutoff()
            bound = max(bound, attempt(capped))
        capped.raise_bound(bound)
        return meaning(bound)


class Proof:
    """`method` is the model at work, which gets the credit."""

    def __init__(
        self, problem: Problem, start: Evaluation, record: Record, send: Callable[[Claim], None]
    ) -> None:
        self.problem = problem
        self.best = start
        self.bound = self._least_distance = 0.0
        self.method = Method.ROUTE_MODEL
        self._record = record
        self._send = send

    @property
    def value(self) -> float:
        """Of the best plan that anyone has found; infinite if there is none."""
        return min(self._record.read()[0], self.best.value if self.best.feasible else inf)

    @property
    def distance(self) -> float:
        """The least known among plans of the best value."""
        known = [self._record.read()]
        if self.best.feasible:
            known.append((self.best.value, self.best.summary.distance))
        best = min(value for value, _ in known)
        return min(distance for value, distance in known if not exceeds(value, best))

    @property
    def cutoff(self) -> float:
        return self.value * (1 - IMPROVEMENT)

    @property
    def settled(self) -> bool:
        return self.bound >= self.value * (1 - OPTIMALITY)

    @property
    def complete(self) -> bool:
        if self.problem.objective is not Objective.MAKESPAN or self.value == inf:
            return self.settled
        return self.settled and self._least_distance >= self.distance * (1 - OPTIMALITY)

    def offer(self, plan: Plan) -> None:
        candidate = evaluate(self.problem, plan)
        if not candidate.feasible or exceeds(candidate.value, self.value):
            return
        if exceeds(self.value, candidate.value) or self._breaks_tie(candidate):
            self.best = candidate
            self._send(Found(plan, self.method))

    def _breaks_tie(self, plan: Evaluation) -> bool:
        is_makespan = self.problem.objective is Objective.MAKESPAN
        return is_makespan and plan.summary.distance < self.distance

    def raise_bound(self, bound: float) -> None:
        if bound > self.bound:
            self.bound = bound
            self._send(Bound(bound, self.method))

    def least_value(self) -> Goal:
        return Goal(lambda: self.cutoff, self.offer, self.raise_bound)

    def least_distance(self) -> Goal:
        """Makespan's tie-break, for a model that admits every plan of the best value."""
        return Goal(lambda: self.distance * (1 - IMPROVEMENT), self.offer, self.bound_distance)

    def bound_distance(self, distance: float) -> None:
        if distance > self._least_distance:
            self._least_distance = distance
            self._send(TieBreak(distance))
