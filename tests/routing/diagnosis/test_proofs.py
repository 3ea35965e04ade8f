"""The diagnosis claims nothing that the brute force refutes."""

from collections import Counter
from dataclasses import replace
from functools import cache
from math import inf

import numpy as np
import pytest

from combiroute.routing.diagnosis import diagnose, input_warnings, sifting, travel
from combiroute.routing.diagnosis.explanation import explain_infeasible
from combiroute.routing.evaluation.result import Reason
from combiroute.routing.model.network import Network
from combiroute.routing.model.problem import Problem, Stop, Vehicle
from combiroute.routing.model.rounding import Rounding
from tests.support.brute_force import optimum
from tests.support.brute_force_routes import Driver
from tests.support.random_problems import ALL, EVERYTHING, random_problem

MIXES = {
    "any": (),
    "detours": ("missing_legs", "max_distance", "depots"),
    "time": ("durations", "time_windows", "shifts", "max_duration", "departed"),
    "locks": ("locked_stops", "time_windows", "max_payload", "shifts", "max_distance"),
    "who": ("skills", "allowed_vehicles", "departed", "use_all_vehicles", "penalties"),
    "wide": ("wide_costs", "max_distance"),
    "trips": ("reloads", "release_times", "time_windows", "max_trip_distance", "durations"),
    "locked_trips": ("reloads", "running_late", "shipments", "setup_times", "missing_legs"),
    "releases": ("release_times", "departed", "time_windows"),
    "holds": ("layouts", "compartments", "shipments", "max_payload"),
    "breaks": ("breaks", "shifts", "time_windows", "service_times", "max_duration"),
}


def problems(mix, seeds=range(60)):
    """Every other one has only the fields of the first release, but for those of its mix."""
    return [
        random_problem(
            seed,
            stops=1 + seed // 2 % 4,
            features=EVERYTHING if seed % 2 else ALL,
            always=MIXES[mix],
        )
        for seed in seeds
    ]


@cache
def diagnosed(mix):
    return [(problem, diagnose(problem)) for problem in problems(mix)]


def assert_sound(problem, diagnosis):
    truth = optimum(problem)
    assert not truth.servable & diagnosis.unservable.keys(), diagnosis
    assert not (truth.feasible and diagnosis.explanation), diagnosis
    for stop, entry in diagnosis.unservable.items():
        assert DEFINITIONS[entry.reason](problem, stop, truth), entry
        assert "inf " not in entry.detail
    return truth


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("mix", MIXES)
def test_proofs_are_true_and_cover_most_infeasible_problems(mix):
    outcomes = Counter()
    for problem, diagnosis in diagnosed(mix):
        truth = assert_sound(problem, diagnosis)
        input_warnings(problem)
        if not truth.feasible:
            outcomes[diagnosis.explanation is not None] += 1
            assert "inf " not in explain_infeasible(problem)
    assert outcomes[True] > outcomes[False]


def test_the_problems_bring_out_every_reason():
    diagnoses = [diagnosis for mix in MIXES for _, diagnosis in diagnosed(mix)]
    given = {entry.reason for each in diagnoses for entry in each.unservable.values()}
    assert given == DEFINITIONS.keys() == set(Reason) - {Reason.PENALTY, Reason.NO_ROOM}


@pytest.mark.parametrize("mix", ["detours", "time", "trips"])
def test_proofs_stay_true_when_the_work_budgets_run_out(mix, monkeypatch):
    monkeypatch.setattr(sifting, "BATCH", 1)
    monkeypatch.setattr(sifting, "PAIR_BUDGET", 2)
    monkeypatch.setattr(sifting, "_PURSUED", 1)
    monkeypatch.setattr(travel, "_SEARCH_BUDGET", 1)
    monkeypatch.setattr(travel, "_MAX_STATIONS", 1)
    cases = [(problem, diagnose(problem)) for problem in problems(mix)]
    for case in cases:
        assert_sound(*case)
    assert sum(len(diagnosis.unservable) for _, diagnosis in cases) > 10


# A reason's definition holds if the stop has no route even when all other rules are lifted.
LIMITS = [
    "shift_end",
    "max_distance",
    "max_trip_distance",
    "max_duration",
    "max_travel_time",
    "max_stops",
]


def may_come(problem, stop):
    needs = problem.stops[stop]
    return [
        index
        for index, vehicle in enumerate(problem.vehicles)
        if needs.skills <= vehicle.skills
        and (needs.allowed_vehicles is None or index in needs.allowed_vehicles)
    ]


def lifted(problem, index, *, keep=()):
    """Leaves one vehicle with its legs, its times of service and what is named in `keep`."""
    vehicle = problem.vehicles[index]
    changes = dict.fromkeys([*LIMITS, "max_payload"], inf) | {
        "capacity": (inf,) * len(problem.commodities),
        "layouts": (),
        "compartments": (),
        "breaks": (),
        "locked_stops": (),
        "departed": False,
    }
    vehicle = replace(vehicle, **{key: new for key, new in changes.items() if key not in keep})
    free = {"skills": frozenset(), "allowed_vehicles": None, "time_windows": (), "release_time": 0}
    changes = {key: new for key, new in free.items() if key not in keep}
    stops = tuple(replace(stop, **changes) for stop in problem.stops)
    return replace(problem, vehicles=(vehicle,), stops=stops, initial_routes=())


def has_route(problem, stop, avoided=frozenset()):
    driver = Driver(problem, 0)
    walks = (walk for walk in driver.walks() if avoided.isdisjoint(walk.stops))
    return any(stop in walk.stops and driver.finish(walk) for walk in walks)


def nobody(problem, stop, truth, keep, *, vehicles=None, change=lambda problem: problem):
    """Other stops that no route serves are no way to get there."""
    avoided = frozenset(range(len(problem.stops))) - truth.servable - {stop}
    avoided -= problem.locked_to.keys()
    vehicles = may_come(problem, stop) if vehicles is None else vehicles
    relaxed = (change(lifted(problem, index, keep=keep)) for index in vehicles)
    return bool(vehicles) and not any(has_route(each, stop, avoided) for each in relaxed)


def with_windows(problem, stop, windows, **more):
    stops = list(problem.stops)
    stops[stop] = replace(stops[stop], time_windows=windows, **more)
    return replace(problem, stops=tuple(stops))


def too_heavy(problem, stop, _):
    own, shipment = problem.stops[stop], problem.shipment_of.get(stop)
    loads = frozenset({shipment.amount} if shipment else {own.delivery, own.pickup})
    vehicles = may_come(problem, stop)
    return vehicles and not any(Driver(problem, index).fits(loads) for index in vehicles)


def cut_off(problem, stop, _):
    alone = (replace(lifted(problem, v), shipments=()) for v in range(len(problem.vehicles)))
    return not any(has_route(each, stop) for each in alone)


def too_late(problem, stop, truth):
    def change(relaxed):
        return with_windows(relaxed, stop, problem.stops[stop].time_windows, release_time=0)

    keep = () if stop in problem.locked_to else ("locked_stops",)
    windows = problem.stops[stop].time_windows
    kept_to = {"time_windows", "release_time", *keep} if problem.locked_to.keys() - {stop} else keep
    everyone = range(len(problem.vehicles))
    return windows and nobody(problem, stop, truth, kept_to, vehicles=everyone, change=change)


def past_a_limit(problem, stop, truth):
    """Even if it may be served after its last window."""
    windows = problem.stops[stop].time_windows
    late = (*windows, (max(closes for _, closes in windows), inf)) if windows else ()
    keep = [*LIMITS, "departed", "time_windows", "release_time"]
    keep += [] if stop in problem.locked_to else ["locked_stops"]
    limited = any(
        getattr(problem.vehicles[v], key) < inf for v in may_come(problem, stop) for key in LIMITS
    )
    return limited and nobody(
        problem, stop, truth, keep, change=lambda p: with_windows(p, stop, late)
    )


def released_too_late(problem, stop, truth):
    keep = ("time_windows", "release_time", "departed")
    return problem.stops[stop].release_time > 0 and nobody(problem, stop, truth, keep)


def left_behind(problem, stop, truth):
    vehicles = [problem.vehicles[index] for index in may_come(problem, stop)]
    return all(v.departed for v in vehicles) and nobody(problem, stop, truth, ["departed"])


def no_time_for_breaks(problem, stop, truth):
    keep = (*LIMITS, "breaks", "departed", "time_windows", "release_time")
    vehicles = [problem.vehicles[index] for index in may_come(problem, stop)]
    return all(v.breaks for v in vehicles) and nobody(problem, stop, truth, keep)


def locked_out(problem, stop, _):
    tied = any(problem.vehicles[index].locked_stops for index in may_come(problem, stop))
    return tied or stop in problem.locked_to


DEFINITIONS = {
    Reason.CAPACITY: too_heavy,
    Reason.UNREACHABLE: cut_off,
    Reason.SKILLS: lambda problem, stop, _: not may_come(problem, stop),
    Reason.TIME_WINDOW: too_late,
    Reason.ROUTE_LIMIT: past_a_limit,
    Reason.RELEASE_TIME: released_too_late,
    Reason.DEPARTED: left_behind,
    Reason.BREAKS: no_time_for_breaks,
    Reason.SHIPMENT: lambda problem, stop, _: stop in problem.shipment_of,
    Reason.LOCKED_STOPS: locked_out,
    Reason.COMBINATION: lambda problem, stop, truth: stop not in truth.servable,
}


@pytest.mark.parametrize("most_legs", [0, 1000])
@pytest.mark.parametrize("rounding", [Rounding.NEAREST, Rounding.DOWN])
def test_a_stop_that_is_in_reach_only_by_legs_rounded_down_is_not_given_up(
    monkeypatch, rounding, most_legs
):
    monkeypatch.setattr(travel, "_MOST_MEASURED_LEGS", most_legs)
    points = np.array([(1.4 * step, 0) for step in (0, 1, 2, 3, 4, 5, 90)])
    network = Network(tuple("abcdefg"), points, rounding=rounding)
    stops = tuple(Stop(name, at) for at, name in enumerate("bcdefg", 1))
    problem = Problem(network, (Vehicle("van", 0, None, max_distance=5),), stops)
    assert list(diagnose(problem).unservable) == [5]
