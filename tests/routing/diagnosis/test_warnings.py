from dataclasses import replace

import numpy as np
import pytest

from benchmarks import airlift
from combiroute.routing.diagnosis import input_warnings
from combiroute.routing.model.network import DEFAULT_PROFILE, Matrices, Network
from combiroute.routing.model.problem import Break, Compartment, Layout, Shipment
from tests.support.line_problems import GOODS, problem_of, stop, van

BERLIN = [(52.52, 13.40), (52.50, 13.45), (52.55, 13.35), (52.48, 13.30), (52.53, 13.50)]
FIJI = [(-16.8, 179.9), (-16.7, -179.9), (-16.9, 179.8), (-16.6, -179.8), (-16.8, 179.95)]


def on_the_globe(points, **network):
    ids = tuple(f"p{index}" for index in range(len(points)))
    problem = problem_of([stop(f"s{index}", index) for index in range(1, len(points))])
    return replace(problem, network=Network(ids, np.array(points), geographic=True, **network))


def legs_between(points):
    places = np.arange(len(points))
    return on_the_globe(points).network.distances(DEFAULT_PROFILE, places[:, None], places)


def assert_only_warning(problem, code, words):
    (warning,) = input_warnings(problem)
    assert warning.code == code
    assert words in warning.detail


@pytest.mark.parametrize(
    "problem",
    [
        on_the_globe(BERLIN),
        on_the_globe(FIJI),
        on_the_globe([(53.55, 10.0), *BERLIN]),
        on_the_globe([(0, 0), (0.1, 0.1), (0.2, 0.0), (0.0, 0.3)]),
        on_the_globe([BERLIN[0]] * 6),
        airlift.generate(300),
        problem_of([]),
    ],
    ids=["city", "date line", "distant depot", "equator", "one address", "airlift", "no stops"],
)
def test_sound_input_gets_no_warning(problem):
    assert input_warnings(problem) == ()


@pytest.mark.parametrize(
    ("point", "code"),
    [
        ((13.41, 52.51), "swapped_coordinates"),
        ((0, 0), "zero_coordinates"),
        ((48.1, 11.6), "far_location"),
    ],
)
def test_a_misplaced_stop_is_named_once(point, code):
    assert_only_warning(on_the_globe([*BERLIN, point]), code, "location p5 (stop s5)")


def test_a_swapped_depot_is_named():
    assert_only_warning(on_the_globe([(13.41, 52.51), *BERLIN]), "swapped_coordinates", "p0")


def test_a_whole_city_in_antarctica_is_taken_for_swapped():
    points = [(-74.0, 40.7), (-73.9, 40.8), (-73.95, 40.6)]
    assert_only_warning(on_the_globe(points), "swapped_coordinates", "polar")


def test_a_far_stop_is_found_on_the_plane_and_in_a_matrix():
    places = [0, 1, 2, 3, 100]
    assert_only_warning(problem_of([stop(f"s{x}", x) for x in places]), "far_location", "97 km")
    matrix = np.abs(np.subtract.outer(places, places))
    stops = [stop(f"s{index}", index) for index in range(5)]
    assert_only_warning(problem_of(stops, matrix=matrix), "far_location", "97 km")


def test_a_row_of_zeros_is_taken_for_missing_data():
    matrix = np.full((5, 5), 7.0)
    matrix[3] = 0
    problem = problem_of([stop(f"s{index}", index) for index in range(5)], matrix=matrix)
    assert_only_warning(problem, "zero_distances", "from the location p3")


def test_matrices_in_other_units_are_noticed():
    def with_matrices(distance_scale, time_scale):
        legs = legs_between(BERLIN)
        matrices = Matrices(1.3 * legs * distance_scale, 2 * legs * time_scale)
        return on_the_globe(BERLIN, matrices={DEFAULT_PROFILE: matrices})

    assert input_warnings(with_matrices(1, 1)) == ()
    assert_only_warning(with_matrices(1000, 1), "matrix_scale", "1,300 times")
    assert_only_warning(with_matrices(1, 60), "matrix_scale", "0.65 km/h")


def test_fields_that_cannot_do_what_was_meant_are_named():
    loaded = [stop("a", 1, delivery=1)]
    assert_only_warning(problem_of(loaded, van(), van("bike", 0)), "no_capacity", "bike")
    weightless = (replace(GOODS, unit_weight=0),)
    problem = problem_of(loaded, van(max_payload=5), commodities=weightless)
    assert_only_warning(problem, "unweighted_payload", "van")
    assert_only_warning(problem_of([stop("a", 1, penalty=0)]), "zero_penalty", "Stop a")
    problem = problem_of([stop("a", 1, time_windows=((8, 12),))], van(shift_start=480))
    assert_only_warning(problem, "window_outside_shifts", "stop a")


def test_the_fields_of_a_whole_day_are_taken_into_account():
    cabin = van("combi", 0, layouts=(Layout("seats", (5,)),))
    tanker = van("tanker", 0, compartments=(Compartment("tank", 5, frozenset({0})),))
    ends, crate = [stop("a", 1), stop("b", 2)], Shipment("crate", 0, 1, (1,))
    problem = problem_of(ends, cabin, tanker, van("bike", 0), shipments=(crate,))
    assert_only_warning(problem, "no_capacity", "bike")
    problem = problem_of(ends, shipments=(replace(crate, penalty=0),))
    assert_only_warning(problem, "zero_penalty", "Shipment crate")
    typed = [stop(name, 1, service_time_by_type=(("lory", 5),)) for name in "ab"]
    assert_only_warning(problem_of(typed, van(type="lorry")), "unknown_type", "lory")
    lunch = Break("lunch", 30, ((12, 13),), on_route=True)
    problem = problem_of(ends, van(shift_start=480, breaks=(lunch,)))
    assert_only_warning(problem, "impossible_breaks", "break lunch by 13 min")


def test_a_further_end_is_looked_at_and_an_open_start_is_not():
    problem = on_the_globe([(0, 0), *BERLIN])
    assert input_warnings(replace(problem, vehicles=(van(open_start=True, end=None),))) == ()
    roaming = van(start=1, end=1, other_ends=(0,))
    assert_only_warning(replace(problem, vehicles=(roaming,)), "zero_coordinates", "p0")


def test_a_mistake_made_many_times_is_counted_rather_than_listed():
    warnings = input_warnings(problem_of([stop(f"s{i}", 1, penalty=0) for i in range(500)]))
    assert len(warnings) == 11
    assert "490 more" in warnings[-1].detail
