"""Which of a route's feasible schedules it gets. Stop a is 10 minutes out, and b 10 further."""

from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.model.plan import Route
from combiroute.routing.model.problem import Objective
from tests.support.line_problems import problem_of, stop, van


def drive(a, b, objective=Objective.DISTANCE, **vehicle):
    stops = [stop("a", 10, time_windows=a), stop("b", 20, time_windows=b)]
    return evaluate(problem_of(stops, van(**vehicle), objective=objective), [Route(0, (0, 1))])


def span(*windows, **settings):
    evaluation = drive(*windows, **settings)
    assert evaluation.feasible
    return evaluation.routes[0].departure, evaluation.routes[0].end


def test_without_windows_a_vehicle_leaves_when_its_shift_starts():
    assert span((), (), shift_start=7) == (7, 47)


def test_a_vehicle_leaves_as_late_as_the_earliest_end_allows():
    assert span((), ((100, 200),)) == (80, 120)


def test_a_window_that_closes_holds_the_departure_and_the_rest_is_waiting():
    (route,) = drive(((0, 30),), ((100, 200),)).routes
    assert (route.departure, route.duration) == (20, 100)
    assert [(v.arrival, v.waiting) for v in route.visits[1:3]] == [(30, 0), (40, 60)]


def test_a_departed_vehicle_cannot_leave_later():
    assert span((), ((100, 200),), departed=True, shift_start=5) == (5, 120)


def test_both_edges_of_a_window_are_inside_it():
    assert span(((10, 10),), ((20, 20),)) == (0, 40)


def test_a_later_window_is_taken_if_it_ends_no_later():
    assert span(((60, 70), (0, 10)), ((100, 200),)) == (60, 120)


def test_max_duration_can_force_a_schedule_that_ends_later():
    windows = ((0, 10), (150, 160)), ((100, 200),)
    assert span(*windows) == (0, 120)
    assert span(*windows, max_duration=50) == (140, 180)


def test_a_cheaper_schedule_comes_first_only_under_the_cost_objective():
    windows = ((0, 10), (150, 160)), ((100, 200),)
    assert span(*windows, objective=Objective.COST, time_cost=1) == (140, 180)
    assert span(*windows, objective=Objective.COST, time_cost=1, shift_end=170) == (0, 120)
    assert span(*windows, objective=Objective.COST) == (0, 120)
    assert span(*windows, objective=Objective.MAKESPAN, time_cost=1) == (0, 120)


def test_a_duration_that_cannot_be_kept_is_reported_at_its_least():
    (violation,) = drive(((0, 30),), ((100, 200),), max_duration=90).violations
    assert (violation.code, violation.excess) == ("max_duration", 10)


def test_a_shift_that_cannot_be_kept_is_not_also_blamed_on_needless_waiting():
    (violation,) = drive((), ((100, 200),), shift_end=110, max_duration=50).violations
    assert (violation.code, violation.excess) == ("shift", 10)


def test_a_missed_window_is_not_also_blamed_on_needless_waiting():
    (violation,) = drive(((100, 200),), ((0, 105),), max_duration=50).violations
    assert (violation.code, violation.excess) == ("time_window", 5)
