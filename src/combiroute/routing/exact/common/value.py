"""Values in two floats, since one cannot hold a plan's travel beside a huge penalty."""

from math import fsum, inf, isinf
from typing import NamedTuple

from combiroute.routing.evaluation.reports import Evaluation
from combiroute.routing.model.problem import Objective, Problem, Vehicle

# What `optimal` promises: no plan is better by more than this share of the plan's travel.
OPTIMALITY = 1e-6


class Value(NamedTuple):
    """`rounded` is the nearest float, and `rest` what it lacks. So values compare as tuples."""

    rounded: float
    rest: float = 0.0

    @classmethod
    def of(cls, *terms: float) -> "Value":
        total = fsum(terms)
        return cls(total, 0.0 if isinf(total) else fsum([*terms, -total]))

    def minus(self, other: "Value") -> float:
        return 0.0 if self == other else fsum([*self, -other.rounded, -other.rest])


class Standing(NamedTuple):
    """A plan's figures, or those of no plan. Differences in value are measured against `scale`.

    That is the plan's travel or, if it has none, the least of its charges.
    """

    value: Value = Value(inf)
    scale: float = 0.0
    distance: float = inf

    @classmethod
    def of(cls, plan: Evaluation) -> "Standing":
        if not plan.feasible:
            return cls()
        scale = max(plan.travel, 0.0) or min(filter(None, plan.charged), default=0.0)
        return cls(Value.of(plan.travel, *plan.charged), scale, plan.summary.distance)

    def is_proven_by(self, bound: Value) -> bool:
        return self.value.minus(bound) <= OPTIMALITY * self.scale

    def refutes(self, bound: Value) -> bool:
        return bound.minus(self.value) > OPTIMALITY * self.scale


def fixed_cost(problem: Problem, vehicle: Vehicle) -> float:
    """What using it adds to the objective."""
    return vehicle.fixed_cost if problem.objective is Objective.COST else 0.0
