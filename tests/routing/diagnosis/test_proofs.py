"""The diagnosis claims nothing that the brute force refutes."""

from collections import Counter
from dataclasses import replace
from math import inf

import pytest

from combiroute.routing.diagnosis import diagnose, input_warnings, travel, unservable
from combiroute.routing.evaluation.result import Reason
from tests.support.brute_force import optimum
from tests.support.random_problems import random_problem

MIXES = {
    "any": (),
    "detours": ("missing_legs", "max_distance", "depots"),
    "time": ("durations", "time_windows", "shifts", "max_duration", "departed"),
    "locks": ("locked_stops", "time_windows", "max_payload", "shifts", "max_distance"),
    "who": ("skills", "allowed_vehicles", "departed", "use_all_vehicles", "penalties"),
    "wide": ("wide_costs", "max_distance"),
}


def problems(mix, count=100):
    return [random_problem(seed, stops=1 + seed % 5, always=MIXES[mix]) for seed in range(count)]


def assert_sound(problem):
    diagnosis, truth = diagnose(problem), optimum(problem)
    assert not truth.servable & diagnosis.unservable.keys(), diagnosis
    assert not (truth.feasible and diagnosis.explanation), diagnosis
    return diagnosis, truth


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("mix", MIXES)
def test_proofs_are_true_and_cover_most_infeasible_problems(mix):
    outcomes = Counter()
    for problem in problems(mix):
        diagnosis, truth = assert_sound(problem)
        input_warnings(problem)
        if not truth.feasible:
            outcomes[diagnosis.explanation is not None] += 1
    assert outcomes[True] > outcomes[False]


@pytest.mark.parametrize("mix", ["detours", "time"])
def test_proofs_stay_true_when_the_work_budgets_run_out(mix, monkeypatch):
    monkeypatch.setattr(unservable, "_BATCH", 1)
    monkeypatch.setattr(unservable, "_PAIR_BUDGET", 2)
    monkeypatch.setattr(unservable, "_PURSUED", 1)
    monkeypatch.setattr(travel, "_SEARCH_BUDGET", 1)
    assert sum(len(assert_sound(problem)[0].unservable) for problem in problems(mix)) > 10


def without(problem, reason):
    """The problem with every rule that `reason` can stand for lifted."""
    vehicle_changes, stop_changes = {
        Reason.CAPACITY: ({"capacity": (1e9,) * len(problem.commodities), "max_payload": inf}, {}),
        Reason.SKILLS: ({}, {"skills": frozenset()}),
        Reason.TIME_WINDOW: ({}, {"time_windows": ()}),
        Reason.ROUTE_LIMIT: (
            dict.fromkeys(["shift_end", "max_distance", "max_duration", "max_stops"], inf),
            {},
        ),
    }[reason]
    return replace(
        problem,
        vehicles=tuple(replace(vehicle, **vehicle_changes) for vehicle in problem.vehicles),
        stops=tuple(replace(stop, **stop_changes) for stop in problem.stops),
    )


@pytest.mark.parametrize(
    "reason", [Reason.CAPACITY, Reason.SKILLS, Reason.TIME_WINDOW, Reason.ROUTE_LIMIT]
)
def test_a_reason_goes_away_with_its_rule(reason):
    def blames(problem):
        return any(entry.reason is reason for entry in diagnose(problem).unservable.values())

    blamed = [
        problem for mix in ("locks", "who") for problem in problems(mix, 60) if blames(problem)
    ]
    assert blamed
    assert not any(blames(without(problem, reason)) for problem in blamed)
