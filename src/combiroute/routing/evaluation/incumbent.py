"""The best plan found so far, which all the methods share."""

import threading
from collections.abc import Callable
from math import fsum

from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.evaluation.reports import Evaluation, Rule
from combiroute.routing.model.options import Method
from combiroute.routing.model.plan import Plan, on_earlier_copies
from combiroute.routing.model.problem import TOLERANCE, Objective, Problem, exceeds


class Incumbent:
    """Starts as the empty plan. Safe to use from several threads."""

    def __init__(self, problem: Problem, on_improvement: Callable[[], None] = lambda: None) -> None:
        self.problem = problem
        self.best = evaluate(problem, ())
        self.method = Method.SEARCH
        self._on_improvement = on_improvement
        self._lock = threading.Lock()

    def offer(self, plan: Plan, method: Method) -> bool:
        """Keeps the plan's valid routes if they make a better plan, and says whether they did."""
        if not plan:
            return False
        candidate = self._evaluate(plan)
        if not candidate.routes_valid:
            candidate = self._without_broken_routes(plan)
        with self._lock:
            if not self._is_better(candidate):
                return False
            self.best, self.method = candidate, method
        self._on_improvement()
        return True

    def _without_broken_routes(self, plan: Plan) -> Evaluation:
        broken = {violation.route for violation in evaluate(self.problem, plan).violations}
        valid = [route for index, route in enumerate(plan) if index not in broken]
        return self._evaluate(tuple(valid))

    def _evaluate(self, plan: Plan) -> Evaluation:
        problem = self.problem
        if problem.initial_routes:
            plan = on_earlier_copies(
                plan, problem.initial_routes, lambda v: problem.vehicles[v].copies
            )
        return evaluate(problem, sorted(plan, key=lambda r: (r.vehicle, r.copy or 0, r.stops)))

    def _is_better(self, candidate: Evaluation) -> bool:
        if not candidate.routes_valid:
            return False
        new, old = candidate, self.best
        if _left_undone(new) != _left_undone(old):
            return _left_undone(new) < _left_undone(old)
        # Summed exactly, so that the charges which the two plans share cancel, however large.
        saving = fsum([*old.charged, old.travel, *(-charge for charge in new.charged), -new.travel])
        if abs(saving) > TOLERANCE * min(abs(new.travel), abs(old.travel)):
            return saving > 0
        shorter = exceeds(old.summary.distance, new.summary.distance)
        return shorter and self.problem.objective is Objective.MAKESPAN


def _left_undone(plan: Evaluation) -> list[float]:
    return [
        sum(violation.excess for violation in plan.violations if violation.code is rule)
        for rule in (Rule.MISSING_STOP, Rule.UNUSED_VEHICLE)
    ]
