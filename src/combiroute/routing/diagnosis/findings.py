"""Puts the proofs together, and accounts for each stop that a plan leaves out."""

from dataclasses import dataclass

from combiroute.routing.diagnosis.counting import shortfall, too_many_vehicles
from combiroute.routing.diagnosis.fleet import Fleet
from combiroute.routing.diagnosis.locks import follow_locks
from combiroute.routing.diagnosis.unservable import unservable_stops, useless_vehicle
from combiroute.routing.evaluation.reports import Evaluation
from combiroute.routing.evaluation.result import Reason, Unassigned
from combiroute.routing.model.problem import Problem
from combiroute.routing.model.rules import Prover, takes
from combiroute.routing.model.wording import amount

_NAMED_STOPS = 5


@dataclass(frozen=True)
class Diagnosis:
    """No valid route visits a stop in `unservable`. An `explanation` proves infeasibility."""

    unservable: dict[int, Unassigned]
    explanation: str | None


def diagnose(problem: Problem) -> Diagnosis:
    if not takes(Prover.DIAGNOSIS, problem):
        return Diagnosis({}, None)
    fleet = Fleet(problem)
    found = follow_locks(fleet)
    found += unservable_stops(fleet)
    unservable = {entry.stop: _fitted(problem, entry) for entry in sorted(found, key=_stop)}
    proofs = [_required_but_unservable(problem, unservable), shortfall(fleet)]
    if problem.use_all_vehicles and not any(proofs):
        proofs = [too_many_vehicles(problem, len(unservable)) or useless_vehicle(fleet)]
    return Diagnosis(unservable, " ".join(filter(None, proofs)) or None)


def unassigned(
    problem: Problem, diagnosis: Diagnosis, evaluation: Evaluation
) -> tuple[Unassigned, ...]:
    return tuple(
        diagnosis.unservable.get(stop) or _left_out(problem, stop) for stop in evaluation.unserved
    )


def _stop(entry: Unassigned) -> int:
    return entry.stop


def _fitted(problem: Problem, entry: Unassigned) -> Unassigned:
    """A cause that has no reason code of its own takes the general one for its kind of stop."""
    if entry.reason is Reason.NO_ROOM and not problem.is_required(entry.stop):
        return Unassigned(entry.stop, Reason.PENALTY, entry.detail)
    return entry


def _left_out(problem: Problem, index: int) -> Unassigned:
    stop = problem.stops[index]
    if problem.is_required(index):
        detail = f"No room was found for stop {stop.id} beside the stops that are served."
        return Unassigned(index, Reason.NO_ROOM, detail)
    detail = (
        f"Stop {stop.id} is optional, and is skipped at a penalty of {amount(stop.penalty or 0)}."
    )
    return Unassigned(index, Reason.PENALTY, detail)


def _required_but_unservable(problem: Problem, unservable: dict[int, Unassigned]) -> str | None:
    required = [entry for stop, entry in unservable.items() if problem.is_required(stop)]
    if len(required) < 2:
        return required[0].detail if required else None
    names = ", ".join(problem.stops[entry.stop].id for entry in required[:_NAMED_STOPS])
    if len(required) > _NAMED_STOPS:
        names += f" and {len(required) - _NAMED_STOPS:,} more"
    return f"{len(required):,} required stops cannot be served: {names}. {required[0].detail}"
