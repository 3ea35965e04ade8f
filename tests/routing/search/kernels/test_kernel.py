"""What the kernel believes of its plans, against the evaluator."""

import numpy as np
import pytest

from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.search.encoding.encoder import encode
from combiroute.routing.search.encoding.visits import from_plan, to_plan
from combiroute.routing.search.kernels.iteration import anneal
from combiroute.routing.search.kernels.solution.state import new_state
from combiroute.routing.search.kernels.solution.totals import NOTHING_VALID
from combiroute.routing.search.kernels.solution.tuning import Tuning
from combiroute.routing.search.kernels.solution.weights import HARD
from combiroute.routing.search.strategy.crossover import cross
from combiroute.routing.search.strategy.regions import Region, split, vehicles_in_use
from tests.support.random_problems import EVERYTHING, random_problem

STOPS = 24


def annealed(problem, encoding, seed, weight=1.0):
    """The last plan and the state, after a run warm enough to make every kind of move."""
    instance, types, *_ = encoding
    state = new_state(instance, int(types.counts.sum()), encoding.prices(), 12345 + 2 * seed)
    state.control["temperature"] = instance.typical_cost
    for name in ("load_weight", "time_weight", "distance_weight"):
        state.control[name] = weight * instance.typical_cost
    state.control["cooling"], state.control["relative_width"] = 1.0, 0.1
    state.spare[:] = types.counts
    visits = from_plan(problem, types, problem.initial_routes)
    anneal(instance, state, visits, 2_000, np.zeros(1, bool))
    return visits, state


def assert_whole(problem, encoding, visits):
    """The rules that the search never relaxes."""
    assert sorted(visits["stop"]) == list(range(STOPS))
    assert all(vehicles_in_use(visits, len(encoding.types.counts)) <= encoding.types.counts)
    for vehicle, stops, *_ in to_plan(visits, encoding.types):
        locked = problem.vehicles[vehicle].locked_stops
        assert stops[: len(locked)] == locked
        assert all(problem.may_serve(vehicle, stop) for stop in stops[len(locked) :])
    assert all(visits["vehicle_type"][np.isin(visits["stop"], list(problem.locked_to))] >= 0)


@pytest.mark.parametrize("seed", range(60))
def test_running_totals_agree_with_the_evaluator(seed):
    problem = random_problem(seed, stops=STOPS)
    encoding = encode(problem, Tuning())
    visits, state = annealed(problem, encoding, seed)
    assert_whole(problem, encoding, visits)
    in_use = vehicles_in_use(visits, len(state.spare))
    assert list(state.spare) == list(encoding.types.counts - in_use)

    believed = state.best_totals[0]
    locks_allowed = all(problem.may_serve(v, stop) for stop, v in problem.locked_to.items())
    if believed["missing"] != NOTHING_VALID and locks_allowed:
        truth = evaluate(problem, to_plan(state.best, encoding.types))
        assert truth.routes_valid
        assert believed["distance"] == pytest.approx(truth.summary.distance)
        assert believed["missing"] == sum(map(problem.is_required, truth.unserved))
        # The evaluator may find a better choice of windows than the search has.
        value = believed["charges"] + believed["travel"]
        assert value >= truth.value * (1 - 1e-9)
        if all(len(stop.time_windows) < 2 for stop in problem.stops):
            assert value == pytest.approx(truth.value)


@pytest.mark.parametrize("seed", range(120))
def test_a_whole_day_that_the_kernel_believes_valid_is_valid_and_no_dearer(seed):
    problem = random_problem(seed, stops=STOPS, features=EVERYTHING - {"locked_stops"})
    encoding = encode(problem, Tuning())
    visits, state = annealed(problem, encoding, seed, weight=HARD)
    assert_whole(problem, encoding, visits)
    believed = state.best_totals[0]
    if believed["missing"] != NOTHING_VALID:
        truth = evaluate(problem, to_plan(state.best, encoding.types))
        assert truth.routes_valid
        assert believed["missing"] == sum(map(problem.is_required, truth.unserved))
        assert believed["charges"] + believed["travel"] >= truth.value * (1 - 1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_a_child_has_each_stop_once_and_keeps_the_locks(seed):
    problem = random_problem(seed, stops=STOPS, always=("locked_stops",))
    encoding = encode(problem, Tuning())
    parents = [annealed(problem, encoding, run)[0] for run in range(2)]
    assert_whole(problem, encoding, cross(encoding, *parents, np.random.default_rng(seed)))


@pytest.mark.parametrize("seed", range(20))
def test_regions_share_out_every_route_and_every_vehicle(seed):
    problem = random_problem(seed, stops=STOPS)
    encoding = encode(problem, Tuning())
    visits, types = annealed(problem, encoding, seed)[0], encoding.types
    regions = split(encoding.instance, Region(visits, types.counts), 3, np.random.default_rng(seed))
    joined = np.concatenate([region.visits for region in regions])
    assert_whole(problem, encoding, joined)
    assert {r.stops for r in to_plan(joined, types)} == {r.stops for r in to_plan(visits, types)}
    assert list(sum(region.vehicles for region in regions)) == list(types.counts)
    for region in regions:
        assert all(vehicles_in_use(region.visits, len(types.counts)) <= region.vehicles)
