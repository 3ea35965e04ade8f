"""Puts the proofs together, and accounts for each stop that a plan leaves out."""

from dataclasses import dataclass

from combiroute.routing.diagnosis.counting import shortfall, too_many_vehicles
from combiroute.routing.diagnosis.fleet import Fleet
from combiroute.routing.diagnosis.locks import follow_locks
from combiroute.routing.diagnosis.travel import ShortestTravel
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
    fleet, shortest = Fleet(problem), ShortestTravel(problem)
    locked, faults = follow_locks(fleet, shortest)
    broken_locks = {
        stop: fault.detail(problem.vehicles[index].id)
        # Late vehicles come first, since their fault has a remedy to name.
        for index, fault in sorted(faults.items(), key=lambda item: (not item[1].late, item[0]))
        for stop in problem.vehicles[index].locked_stops
    }
    unservable = unservable_stops(locked, shortest, broken_locks)
    proofs = [_required_but_unservable(problem, unservable, broken_locks), shortfall(fleet)]
    if problem.use_all_vehicles and not any(proofs):
        proofs = [too_many_vehicles(problem, len(unservable)) or useless_vehicle(locked, shortest)]
    return Diagnosis(unservable, " ".join(filter(None, proofs)) or None)


def unassigned(
    problem: Problem, diagnosis: Diagnosis, evaluation: Evaluation
) -> tuple[Unassigned, ...]:
    return tuple(
        diagnosis.unservable.get(stop) or _left_out(problem, stop) for stop in evaluation.unserved
    )


def _left_out(problem: Problem, index: int) -> Unassigned:
    stop, shipment = problem.stops[index], problem.shipment_of.get(index)
    noun, name = ("shipment", shipment.id) if shipment else ("stop", stop.id)
    if problem.is_required(index):
        detail = f"No room was found for {noun} {name} beside the stops that are served."
        return Unassigned(index, Reason.NO_ROOM, detail)
    penalty = amount((shipment or stop).penalty or 0)
    detail = f"{noun.title()} {name} is optional, and is skipped at a penalty of {penalty}."
    return Unassigned(index, Reason.PENALTY, detail)


def _required_but_unservable(
    problem: Problem, unservable: dict[int, Unassigned], broken_locks: dict[int, str]
) -> str | None:
    required = [entry for stop, entry in unservable.items() if problem.is_required(stop)]
    if not required:
        return None
    cause = next(iter(broken_locks.values()), required[0].detail)
    if len(required) == 1:
        return cause
    names = ", ".join(problem.stops[entry.stop].id for entry in required[:_NAMED_STOPS])
    if len(required) > _NAMED_STOPS:
        names += f" and {len(required) - _NAMED_STOPS:,} more"
    return f"{len(required):,} required stops cannot be served: {names}. {cause}"
