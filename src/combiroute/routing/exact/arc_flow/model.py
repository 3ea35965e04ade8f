"""The arc-flow method: a bound from the merged model, then branch and cut on the legs it leaves."""

from functools import reduce
from math import inf

import numpy as np

from combiroute.routing.exact.arc_flow.formulation import route_limits
from combiroute.routing.exact.arc_flow.merged_tree.tree import MergedTree
from combiroute.routing.exact.arc_flow.three_index import MAX_COLUMNS, Question, solve_three_index
from combiroute.routing.exact.arc_flow.two_index import TwoIndex
from combiroute.routing.exact.common.claims import TooLargeError
from combiroute.routing.exact.common.demand import demand_of
from combiroute.routing.exact.common.holds import STRETCH
from combiroute.routing.exact.common.kinds import Kind, ceiling, pace, penalties
from combiroute.routing.exact.common.proof import Goal, Proof
from combiroute.routing.model.problem import Objective
from combiroute.routing.model.rules import Prover, takes

# For a bound, for a proof by the merged model, and for one by the full model.
MAX_STOPS, MAX_STOPS_MERGED, MAX_STOPS_FULL = 1_200, 250, 80
MAX_LEGS = 6_000_000


class ArcFlow:
    def __init__(self, kinds: list[Kind], proof: Proof) -> None:
        self.kinds, self.proof, self.problem = kinds, proof, kinds[0].problem
        stops = len(self.problem.stops)
        if stops > MAX_STOPS:
            raise TooLargeError(f"it has {stops:,} stops, and the model takes {MAX_STOPS:,}")
        if len(kinds) * stops**2 > MAX_LEGS:
            raise TooLargeError(f"it has {len(kinds):,} kinds of vehicle for {stops:,} stops")
        self._demand = demand_of(self.problem)

    def bound(self, rounds: float = inf) -> None:
        """The merged model's bound, which holds for every problem."""
        self._minimise(self._value(), self.proof.least_value(), rounds)

    def prove(self) -> None:
        stops = len(self.problem.stops)
        if stops > (most := MAX_STOPS_MERGED if only_load_matters(self.kinds) else MAX_STOPS_FULL):
            raise TooLargeError(
                f"it has {stops:,} stops, and with this fleet the model takes {most}"
            )
        self._minimise(self._value(), self.proof.least_value())
        if self.proof.settled and not self.proof.complete:
            value = self.proof.value
            free = np.where(penalties(self.problem) <= value * STRETCH, 0.0, inf)
            distance = Question([kind.distance for kind in self.kinds], free, best_value=value)
            self._minimise(distance, self.proof.least_distance())

    def _value(self) -> Question:
        if self.problem.objective is not Objective.MAKESPAN:
            return Question([kind.cost for kind in self.kinds], penalties(self.problem))
        free = [np.where(np.isfinite(kind.distance), 0.0, inf) for kind in self.kinds]
        return Question(free, penalties(self.problem), charges_makespan=True)

    def _minimise(self, question: Question, goal: Goal, rounds: float | None = None) -> None:
        """With `rounds`, only so many of the merged model's cuts, and no branching."""
        costs = whole = question.costs
        if question.charges_makespan:
            # The makespan is no less than any weighted mean of the vehicles' ends.
            whole = [kind.elapsed for kind in self.kinds]
            total = sum(pace(kind.vehicle) * kind.count for kind in self.kinds)
            costs = [kind.elapsed * (pace(kind.vehicle) / total) for kind in self.kinds]
        cheapest = reduce(np.minimum, costs)

        def attempt(goal: Goal) -> float:
            merged = TwoIndex(self.kinds, self._demand, cheapest, question.skip_cost, goal)
            bound = merged.tighten(rounds or inf)
            if rounds or bound >= goal.cutoff():
                return bound
            if only_load_matters(self.kinds) and merged.useful_legs().sum() <= MAX_COLUMNS:
                bound = max(bound, MergedTree(merged).search())
            if bound < goal.cutoff():
                bound = max(bound, solve_three_index(merged, question, goal))
            return bound

        goal.pursue(ceiling(self.kinds, whole, question.skip_cost), attempt)


def only_load_matters(kinds: list[Kind]) -> bool:
    """Whether the merged model is the problem itself, so that the load flows can be left out."""
    problem = kinds[0].problem
    return (
        len(kinds) == 1
        and problem.objective is not Objective.MAKESPAN
        and not route_limits(kinds[0])
        and takes(Prover.ARC_FLOW, problem)
    )
