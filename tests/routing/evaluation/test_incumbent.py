import pytest

from combiroute.routing.evaluation.incumbent import Incumbent
from combiroute.routing.model.options import Method
from combiroute.routing.model.plan import Route
from combiroute.routing.model.problem import Objective
from tests.support.line_problems import problem_of, stop, van

STOPS = [stop("a", 10), stop("b", 20), stop("c", 30)]


def offer(incumbent, *routes, method=Method.SEARCH):
    return incumbent.offer(tuple(Route(0, stops) for stops in routes), method)


def test_only_a_better_plan_is_kept_and_announced():
    values = []
    incumbent = Incumbent(
        problem_of(STOPS, van(count=3)), lambda: values.append(incumbent.best.value)
    )
    assert offer(incumbent, (0,), (1, 2))
    assert not offer(incumbent, (0,), (1,), (2,))
    assert offer(incumbent, (0, 1, 2), method=Method.ROUTE_MODEL)
    assert not offer(incumbent, (2, 1, 0))
    assert (values, incumbent.method) == ([80, 60], Method.ROUTE_MODEL)


def test_serving_more_required_stops_beats_a_lower_value():
    incumbent = Incumbent(problem_of(STOPS))
    assert offer(incumbent, (0,))
    assert offer(incumbent, (1, 2))
    assert not offer(incumbent, (0, 1, 0))
    assert incumbent.best.unserved == (0,)


def test_using_every_vehicle_beats_a_lower_value_where_that_is_required():
    incumbent = Incumbent(problem_of(STOPS, van(count=2), use_all_vehicles=True))
    assert offer(incumbent, (0, 1, 2))
    assert offer(incumbent, (0,), (1, 2))
    assert incumbent.best.feasible


def test_the_valid_routes_of_a_broken_plan_are_kept():
    incumbent = Incumbent(problem_of(STOPS, van(count=2, max_distance=50)))
    assert offer(incumbent, (2,), (0, 1))
    assert incumbent.best.plan == (Route(0, (0, 1)),)


def test_distance_breaks_a_tie_in_makespan():
    incumbent = Incumbent(problem_of(STOPS, van(count=3), objective=Objective.MAKESPAN))
    assert offer(incumbent, (0,), (1,), (2,))
    assert offer(incumbent, (0, 1, 2))
    assert not offer(incumbent, (0,), (1, 2))
    assert (incumbent.best.value, incumbent.best.summary.distance) == (60, 60)


@pytest.mark.parametrize("charge", [1e9, 1e15, 1e20])
def test_no_charge_that_two_plans_share_hides_the_shorter(charge):
    stops = [*STOPS, stop("d", 40, penalty=charge)]
    incumbent = Incumbent(problem_of(stops, van(fixed_cost=charge), objective=Objective.COST))
    assert offer(incumbent, (1, 0, 2))
    assert offer(incumbent, (0, 1, 2))
    assert not offer(incumbent, (1, 0, 2))
    assert (incumbent.best.charges, incumbent.best.travel) == (2 * charge, 60)


def test_drivers_keep_the_rounds_that_they_had_in_initial_routes():
    stops = [stop(name, at) for at, name in enumerate("abcdef", 1)]
    earlier = (Route(0, (0, 1, 2), 3), Route(0, (3, 4), 1), Route(0, (5,), 9))
    incumbent = Incumbent(problem_of(stops, van(count=3), initial_routes=earlier))
    assert incumbent.offer((Route(0, (0, 1)), Route(0, (2, 3, 4)), Route(0, (5,))), Method.SEARCH)
    rounds = [(route.copy, route.stops) for route in incumbent.best.routes]
    assert rounds == [(1, (2, 3, 4)), (2, (5,)), (3, (0, 1))]
