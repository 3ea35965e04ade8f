"""Whole days too large for the brute force."""

from dataclasses import replace

import pytest

from benchmarks import days
from benchmarks.quality.generated import LAYOUTS, combi_airlift
from combiroute.routing.model.plan import Route
from combiroute.routing.model.problem import Objective, Reload, Shipment
from tests.support.line_problems import problem_of, stop, van
from tests.support.searches import best


@pytest.mark.parametrize(("stops", "threads"), [(80, 1), (500, 2)])
@pytest.mark.parametrize("objective", list(Objective))
def test_a_day_with_every_rule_gets_a_complete_plan_that_improves(stops, threads, objective):
    problem = replace(days.with_everything(stops, 1), objective=objective)
    first, later = (best(problem, iterations, threads=threads) for iterations in (1, 1_500))
    assert later.feasible
    assert not first.feasible or later.value < first.value


def test_a_warm_start_keeps_its_reloads():
    problem = days.with_everything(80, 2)
    known = best(problem, 2_000)
    assert any(route.reloads for route in known.plan)
    assert best(replace(problem, initial_routes=known.plan), 300, seed=1).value <= known.value


def test_a_warm_start_with_broken_shipments_and_stray_reloads_is_mended():
    stops = [stop(name, at) for name, at in zip("abcd", (10, 20, 30, 40), strict=True)]
    shipments = (Shipment("x", 0, 1, (6,)), Shipment("y", 2, 3, (6,)))
    start = (Route(0, (1, 0, 2), reloads=((1, 7), (2, 0))), Route(0, (3,)))
    problem = problem_of(stops, van(count=2), shipments=shipments, initial_routes=start)
    assert best(problem, 500).value == 80


def test_a_shipment_may_be_flown_further_than_the_range():
    aircraft = van(max_trip_distance=45, reload=Reload((20,)))
    shipments = (Shipment("party", 0, 1, (1,)),)
    plan = best(problem_of([stop("a", 10), stop("b", 30)], aircraft, shipments=shipments), 100)
    assert plan.plan == (Route(0, (0, 1), reloads=((0, 20),)),)


def test_one_van_makes_as_many_trips_as_the_loads_need():
    stops = [stop(f"s{at}", at, delivery=5) for at in range(1, 41)]
    plan = best(problem_of(stops, van(reload=Reload((0,)))), 10_000)
    assert plan.value == sum(2 * far for far in range(2, 41, 2))


def test_a_choice_of_layouts_beats_each_layout_for_all():
    free = best(combi_airlift(40, 1), 20_000).value
    assert all(free < best(combi_airlift(40, 1, name), 20_000).value for name in LAYOUTS)


def test_a_shipment_that_is_on_board_is_delivered_although_two_other_stops_would_fit():
    stops = [stop("from", 1), stop("to", 50, time_windows=((0, 50),))]
    stops += [stop(name, 2, service_time=5, time_windows=((0, 9),)) for name in "ab"]
    problem = problem_of(stops, van(locked_stops=(0,)), shipments=(Shipment("x", 0, 1, (1,)),))
    assert best(problem, 500).plan == (Route(0, (0, 1)),)
