"""The answer to a problem: a plan, and what is proven about it."""

from dataclasses import dataclass
from enum import StrEnum

from combiroute.routing.evaluation.reports import Evaluation
from combiroute.routing.model.options import Method


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


class Reason(StrEnum):
    """All but `PENALTY` and `NO_ROOM` are proofs that no route can serve the stop."""

    CAPACITY = "capacity"
    UNREACHABLE = "unreachable"
    SKILLS = "skills"
    TIME_WINDOW = "time_window"
    ROUTE_LIMIT = "route_limit"
    RELEASE_TIME = "release_time"
    DEPARTED = "departed"
    BREAKS = "breaks"
    SHIPMENT = "shipment"
    LOCKED_STOPS = "locked_stops"
    COMBINATION = "combination"
    PENALTY = "penalty"
    NO_ROOM = "no_room"


@dataclass(frozen=True)
class Unassigned:
    stop: int
    reason: Reason
    detail: str


@dataclass(frozen=True)
class Notice:
    """One of a result's `warnings`."""

    code: str
    detail: str


@dataclass(frozen=True)
class Result:
    """`method` is the one that gave the proof or, without a proof, the plan.

    `value` and `lower_bound` lack the evaluation's `origin` until `schemas.result` puts it back.
    """

    status: Status
    evaluation: Evaluation
    lower_bound: float | None
    method: Method
    seconds: float
    unassigned: tuple[Unassigned, ...] = ()
    warnings: tuple[Notice, ...] = ()
    explanation: str | None = None
    unimproved_seconds: float | None = None

    @property
    def value(self) -> float | None:
        return self.evaluation.value if self.evaluation.feasible else None

    @property
    def gap(self) -> float | None:
        if self.value is None or self.lower_bound is None:
            return None
        return (self.value - self.lower_bound) / self.value if self.value else 0.0
