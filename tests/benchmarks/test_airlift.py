import pytest

from benchmarks import airlift
from benchmarks.quality import generated
from combiroute.routing.evaluation.evaluator import evaluate


@pytest.mark.parametrize("stops", [1, 12, 25, 100])
def test_every_generated_problem_is_feasible(stops):
    for seed in range(10):
        assert evaluate(*airlift.generate_with_plan(stops, seed, "makespan")).feasible


def test_the_largest_problem_is_within_the_vehicle_limit():
    assert sum(vehicle.count for vehicle in airlift.generate(10_000).vehicles) == 2_000


def test_the_seed_alone_decides_the_problem():
    first = airlift.generate(20, 1, "distance")
    assert first.stops == airlift.generate(20, 1, "makespan").stops
    assert first.stops != airlift.generate(20, 2, "distance").stops


def test_a_plan_under_way_stays_valid_and_its_departed_vehicles_take_no_other_delivery():
    problem = generated.under_way(*airlift.generate_with_plan(30, 1, "distance"))
    assert evaluate(problem, problem.initial_routes).feasible
    gone, at_base = problem.initial_routes[:2]
    assert problem.may_serve(at_base.vehicle, at_base.stops[-1])
    assert not problem.may_serve(gone.vehicle, at_base.stops[-1])
