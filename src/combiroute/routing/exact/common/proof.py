"""A model's view of the job: the value to beat, and where to report plans and bounds."""

import mmap
from collections.abc import Callable
from dataclasses import dataclass
from math import inf

import numpy as np

from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.evaluation.reports import Evaluation
from combiroute.routing.exact.common.claims import Bound, Claim, Found, TieBreak
from combiroute.routing.exact.common.deflation import Deflation
from combiroute.routing.exact.common.value import OPTIMALITY, Standing, Value
from combiroute.routing.model.arrays import Floats
from combiroute.routing.model.options import Method
from combiroute.routing.model.plan import Plan
from combiroute.routing.model.problem import TOLERANCE, Objective, Problem

# Models look only for plans that are better by this share, which leaves them room to be inexact
# and is well outside the 1e-9 by which rules may be stretched.
IMPROVEMENT = 2e-7
# The least share of a value that a model's single floats can tell apart.
_RESOLUTION = 1e-13


class Record:
    """The best plan's figures, in memory that a forked child shares."""

    def __init__(self) -> None:
        self._figures = np.frombuffer(mmap.mmap(-1, 32), np.float64)
        self.write(Standing())

    def write(self, plan: Standing) -> None:
        self._figures[:] = *plan.value, plan.scale, plan.distance

    def read(self) -> Standing:
        rounded, rest, scale, distance = self._figures.tolist()
        return Standing(Value(rounded, rest), scale, distance)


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
    """`method` is the model at work, which gets the credit.

    Models see `problem`, and its values and bounds, through the `deflation`. Claims are made of
    the original.
    """

    def __init__(
        self, problem: Problem, start: Evaluation, record: Record, send: Callable[[Claim], None]
    ) -> None:
        self.best, self.deflation, self.method = start, Deflation(problem), Method.ROUTE_MODEL
        self._original, self._own = problem, Standing.of(start)
        self._bound, self._least_distance = Value(0.0), 0.0
        self._record, self._send = record, send
        # What each stop is worth, by one model's reckoning, for the next to start from.
        self.duals: Floats | None = None

    @property
    def problem(self) -> Problem:
        return self.deflation.problem

    @property
    def standing(self) -> Standing:
        """Of the best plan that anyone has found."""
        known = self._record.read()
        return self._own if self._beats(self._own, known) else known

    @property
    def value(self) -> float:
        """Infinite if there is no plan."""
        return self.deflation.down(self.standing.value).rounded

    @property
    def bound(self) -> float:
        return max(self.deflation.down(self._bound).rounded, 0.0)

    @property
    def distance(self) -> float:
        """The least known among plans of the best value."""
        return self.standing.distance

    @property
    def margin(self) -> float:
        """By how much a plan must be better to be looked for."""
        if (value := self.value) == inf:
            return 0.0
        return max(IMPROVEMENT * min(self.standing.scale, value), _RESOLUTION * value)

    @property
    def cutoff(self) -> float:
        return self.value - self.margin

    @property
    def settled(self) -> bool:
        return self.standing.is_proven_by(self._bound)

    @property
    def complete(self) -> bool:
        if self.problem.objective is not Objective.MAKESPAN or self.value == inf:
            return self.settled
        return self.settled and self._least_distance >= self.distance * (1 - OPTIMALITY)

    def offer(self, plan: Plan) -> None:
        candidate = evaluate(self._original, plan)
        if self._beats(standing := Standing.of(candidate), self.standing):
            self.best, self._own = candidate, standing
            self._send(Found(plan, self.method))

    def is_worse(self, value: Value) -> bool:
        best = self.standing
        return value.minus(self.deflation.down(best.value)) > TOLERANCE * best.scale

    def _beats(self, one: Standing, other: Standing) -> bool:
        saving = other.value.minus(one.value)
        if abs(saving) > TOLERANCE * min(one.scale, other.scale):
            return saving > 0
        return self.problem.objective is Objective.MAKESPAN and one.distance < other.distance

    def raise_bound(self, bound: float, rest: float = 0.0) -> None:
        if (proven := self.deflation.up(Value(bound, rest))) > self._bound:
            self._bound = proven
            self._send(Bound(proven.rounded, self.method, proven.rest))

    def least_value(self) -> Goal:
        return Goal(lambda: self.cutoff, self.offer, self.raise_bound)

    def least_distance(self) -> Goal:
        """Makespan's tie-break, for a model that admits every plan of the best value."""
        return Goal(lambda: self.distance * (1 - IMPROVEMENT), self.offer, self.bound_distance)

    def bound_distance(self, distance: float) -> None:
        if distance > self._least_distance:
            self._least_distance = distance
            self._send(TieBreak(distance))
