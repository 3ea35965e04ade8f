"""Going on from where an earlier attempt at a job left off."""

from dataclasses import replace
from math import inf
from typing import Any

import orjson

from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.evaluation.incumbent import Incumbent
from combiroute.routing.evaluation.result import Notice, Reason, Result, Status, Unassigned
from combiroute.routing.model.options import Method
from combiroute.routing.model.problem import Objective, exceeds
from combiroute.schemas.notices import lateness_notices
from combiroute.schemas.request import Request
from combiroute.schemas.result import shown_evaluation
from combiroute.schemas.routes import plan_of

# Even with its time used up, a job gets a moment in which to restate its best plan.
_LEAST_SECONDS = 0.1
_PROVEN = (Status.OPTIMAL, Status.INFEASIBLE)


class Resumption:
    """`problem` and `options` are what is left to solve. On a first attempt nothing changes."""

    def __init__(self, request: Request, best: bytes | None, spent_seconds: float) -> None:
        self.problem, self.options = request.problem, request.options
        self._spent_seconds = spent_seconds
        self._stored = _load_result(request, orjson.loads(best)) if best else None
        if self._stored and self._stored.evaluation.routes:
            self.problem = replace(self.problem, initial_routes=self._stored.evaluation.plan)
        if spent_seconds:
            left = max(self.options.time_limit_seconds - spent_seconds, _LEAST_SECONDS)
            self.options = replace(self.options, time_limit_seconds=left)

    def merge(self, result: Result) -> Result:
        """The result on the job's own clock, and no worse than the stored one."""
        seconds = self._spent_seconds + result.seconds
        if self._stored and result.status not in _PROVEN:
            result = self._better_of(result, self._stored)
        return replace(result, seconds=seconds)

    def _better_of(self, fresh: Result, stored: Result) -> Result:
        judge = Incumbent(self.problem)
        judge.best = stored.evaluation
        best = fresh
        if not judge.offer(fresh.evaluation.plan, fresh.method):
            warnings = tuple(dict.fromkeys(stored.warnings + fresh.warnings))
            best = replace(stored, warnings=warnings)
        if stored.status is Status.INFEASIBLE and best.value is None:
            return replace(best, status=stored.status, explanation=stored.explanation)
        ceiling = inf if best.value is None else best.value
        bounds = [
            min(bound, ceiling)
            for bound in (fresh.lower_bound, stored.lower_bound)
            if bound is not None and not exceeds(bound, ceiling)
        ]
        return replace(best, lower_bound=max(bounds, default=None))


def _load_result(request: Request, data: dict[str, Any]) -> Result:
    problem = request.problem
    stops = {stop.id: index for index, stop in enumerate(problem.stops)}
    evaluation = evaluate(problem, plan_of(problem, data["routes"]))
    bound = data["objective"]["lower_bound"]
    if bound is not None and problem.objective is Objective.MAKESPAN:
        bound = problem.time_by(bound)
    stored = (Notice(notice["code"], notice["detail"]) for notice in data["warnings"])
    # These are written again with every result.
    restated = {
        *request.warnings,
        *lateness_notices(problem, shown_evaluation(request, evaluation)),
    }
    return Result(
        status=Status(data["status"]),
        evaluation=evaluation,
        lower_bound=bound,
        method=Method(data["solver"]["method"]),
        seconds=data["solver"]["seconds"],
        unassigned=tuple(
            Unassigned(stops[left["stop"]], Reason(left["reason"]), left["detail"])
            for left in data["unassigned"]
        ),
        warnings=tuple(notice for notice in stored if notice not in restated),
        explanation=data.get("explanation"),
        unimproved_seconds=data["solver"].get("unimproved_seconds"),
    )
