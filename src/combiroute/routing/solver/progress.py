"""Where a job stands: its best plan, what is proven, and the result that follows from the two."""

import threading
import time
from collections.abc import Callable
from math import inf

from combiroute.routing.diagnosis import diagnose, input_warnings, unassigned
from combiroute.routing.diagnosis.explanation import explain_infeasible
from combiroute.routing.evaluation.incumbent import Incumbent
from combiroute.routing.evaluation.reports import Evaluation
from combiroute.routing.evaluation.result import Notice, Result, Status
from combiroute.routing.exact.common.claims import Bound, Claim, Found, GaveUp, TieBreak
from combiroute.routing.exact.common.proof import Record
from combiroute.routing.exact.common.value import OPTIMALITY, Standing, Value
from combiroute.routing.model.options import Method, Options
from combiroute.routing.model.problem import Objective, Problem


class Progress:
    """Safe to use from several threads.

    `planned` is set once there is a plan, and `finished` once more time would be of no use.
    """

    def __init__(
        self, problem: Problem, options: Options, on_update: Callable[[Result], None] | None
    ) -> None:
        self.started = time.monotonic()
        self.deadline = self.started + options.time_limit_seconds
        self.problem, self.options = problem, options
        self.diagnosis = diagnose(problem)
        self.incumbent = Incumbent(problem, self._improved)
        self.record = Record()
        self.finished, self.planned = threading.Event(), threading.Event()
        self._on_update = on_update
        self._lock = threading.RLock()
        self._bound: Bound | None = None
        self._least_distance = 0.0
        self._withdrawn = False
        self._warnings = list(input_warnings(problem))
        self._unpublished = False
        self._best, self._found = self.incumbent.best, self.started
        # Under makespan, the plan with no route ends before the clock's origin. Bounds overlook it.
        self._standing = self._empty_plan = Standing.of(self._best)
        self.record.write(self._standing)
        if self.diagnosis.explanation is not None:
            self._raise_bound(Bound(inf, Method.SEARCH))

    def accept(self, claim: Claim) -> None:
        match claim:
            case Found(plan, method):
                self.incumbent.offer(plan, method)
            case Bound():
                self._raise_bound(claim)
            case TieBreak(distance):
                self._least_distance = max(self._least_distance, distance)
                self._review()
            case GaveUp(reason) if self.options.method is not Method.AUTO:
                detail = f"The problem is too large for {self.options.method} to prove: {reason}."
                self.warn("too_large", f"{detail} The method auto makes better use of the time.")

    def warn(self, code: str, detail: str) -> None:
        with self._lock:
            self._warnings.append(Notice(code, detail))

    @property
    def infeasible(self) -> bool:
        bound = self._bound
        return bound is not None and bound.value == inf

    @property
    def bracket(self) -> tuple[float, float]:
        """The bound, and the best plan's value, which is infinite if that plan is not complete."""
        with self._lock:
            return self._bound.value if self._bound else 0.0, self._standing.value.rounded

    def result(self) -> Result:
        with self._lock:
            best, now = self._review(), time.monotonic()
            status, warnings = self._status(best), list(self._warnings)
            if status is Status.OPTIMAL and not self._tie_broken(best):
                detail = (
                    "The value is proven best, but not that no other plan of that value is shorter."
                )
                warnings.append(Notice("tie_break_unproven", detail))
            proof = self._bound if status in (Status.OPTIMAL, Status.INFEASIBLE) else None
            return Result(
                status=status,
                evaluation=best,
                lower_bound=self._lower_bound(best, status),
                method=proof.method if proof else self.incumbent.method,
                seconds=now - self.started,
                warnings=tuple(warnings),
                unassigned=unassigned(self.problem, self.diagnosis, best),
                explanation=self._explanation(),
                unimproved_seconds=now - self._found if best.routes or best.feasible else None,
            )

    def publish(self) -> None:
        """Passes on what is new. Bounds wait for this call, since they can rise by the thousand."""
        with self._lock:
            if self._unpublished and self._on_update is not None:
                self._unpublished = False
                self._on_update(self.result())

    def _explanation(self) -> str | None:
        if not self.infeasible:
            return None
        return self.diagnosis.explanation or explain_infeasible(self.problem)

    def _raise_bound(self, bound: Bound) -> None:
        value = _value(bound)
        if self._best.origin:
            value = min(value, self._empty_plan.value)
        with self._lock:
            if not self._withdrawn and (self._bound is None or value > _value(self._bound)):
                self._bound = Bound(value.rounded, bound.method, value.rest)
                self._unpublished = True
                self._review()

    def _improved(self) -> None:
        with self._lock:
            self._unpublished = True
            self._review()
            self.publish()
        self.planned.set()

    def _review(self) -> Evaluation:
        """Takes in the best plan, and returns it."""
        with self._lock:
            if (best := self.incumbent.best) is not self._best:
                self._best, self._found = best, time.monotonic()
                self._standing = Standing.of(best)
                self.record.write(self._standing)
            self._check_bound()
            if self._is_good_enough(best):
                self.finished.set()
            return best

    def _check_bound(self) -> None:
        """A valid plan below the bound refutes it, and whatever produced it."""
        bound = self._bound
        if bound is not None and self._standing.refutes(_value(bound)):
            self._bound, self._least_distance, self._withdrawn = None, 0.0, True
            self.warn(
                "bound_withdrawn",
                f"A valid plan beat the lower bound from {bound.method}, so the bound was "
                "withdrawn. The plan keeps every rule. Please report this with the request.",
            )

    def _status(self, best: Evaluation) -> Status:
        if not best.feasible:
            return Status.INFEASIBLE if self.infeasible else Status.UNKNOWN
        proven = self._bound is not None and self._standing.is_proven_by(_value(self._bound))
        return Status.OPTIMAL if proven else Status.FEASIBLE

    def _lower_bound(self, best: Evaluation, status: Status) -> float | None:
        if self._bound is None or status is Status.INFEASIBLE:
            return None
        return best.value if status is Status.OPTIMAL else self._bound.value

    def _tie_broken(self, best: Evaluation) -> bool:
        if self.problem.objective is not Objective.MAKESPAN:
            return True
        return self._least_distance >= best.summary.distance * (1 - OPTIMALITY)

    def _is_good_enough(self, best: Evaluation) -> bool:
        if self._bound is None or not best.feasible:
            return self.infeasible
        allowed = self.options.gap * (best.value + best.origin)
        if self.options.gap > 0 and best.value - self._bound.value <= allowed:
            return True
        return self._status(best) is Status.OPTIMAL and self._tie_broken(best)


def _value(bound: Bound) -> Value:
    return Value(bound.value, bound.rest)
