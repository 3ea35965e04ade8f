"""Branch and cut in the merged model, against the brute force and the best of all sets of stops."""

from functools import cache
from itertools import count, islice
from math import ceil, inf
from types import SimpleNamespace

import numpy as np
import pytest

from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.exact.arc_flow import model as arc_flow
from combiroute.routing.exact.arc_flow import two_index
from combiroute.routing.exact.arc_flow.merged_tree import branching, tree
from combiroute.routing.exact.arc_flow.merged_tree.paths import Paths
from combiroute.routing.exact.common.kinds import kinds_of
from combiroute.routing.exact.common.proof import Proof, Record
from combiroute.routing.exact.lp.cuts import capacity_cuts
from combiroute.routing.exact.lp.simplex import Simplex
from combiroute.routing.exact.model_choice import by_legs, by_subsets
from combiroute.routing.model.options import Method
from tests.support.brute_force import optimum
from tests.support.exact_runs import assert_proves, spy, watched_proof
from tests.support.line_problems import problem_of, stop, van
from tests.support.random_problems import random_problem

STOPS, SEEDS = 10, range(12)


@cache
def tight_fleet(seed):
    """Every other has one-way costs, every third optional stops, and every fourth many ties."""
    rng = np.random.default_rng(seed)
    points = rng.integers(0, 3 if seed % 4 == 0 else 40, (STOPS + 1, 2))
    matrix = np.abs(points[:, None] - points).sum(axis=2)
    matrix += seed % 2 * rng.integers(0, 4, matrix.shape)
    loads = rng.integers(0, 10, (STOPS, 2)).tolist()
    penalties = [float(rng.integers(1, 30)) if seed % 3 == 0 else None for _ in range(STOPS // 2)]
    stops = [
        stop(f"s{at}", at + 1, *loads[at], penalty=None if at % 2 else penalties[at // 2])
        for at in range(STOPS)
    ]
    fleet = van(holds=ceil(np.sum(loads, axis=0).max() / 3), count=3 + (seed % 5 > 0))
    problem = problem_of(stops, fleet, matrix=matrix.tolist(), use_all_vehicles=seed % 5 == 2)
    truth = Proof(problem, evaluate(problem, ()), Record(), lambda _: None)
    by_subsets(kinds_of(problem), truth)
    return problem, SimpleNamespace(value=truth.value, feasible=truth.value < inf)


@pytest.fixture
def tree_alone(monkeypatch):
    monkeypatch.setattr(arc_flow, "solve_three_index", None)


@pytest.mark.parametrize("always", [(), ("matrices",), ("penalties",)])
def test_one_kind_of_vehicle_needs_no_load_flows(monkeypatch, tree_alone, always):
    monkeypatch.setattr(two_index, "FIRST_NEIGHBOURS", 1)
    draw = {"features": (), "always": ("commodities", "copies", *always), "objective": "cost"}
    drawn = (random_problem(seed, stops=6, **draw) for seed in count())
    for problem in islice((problem for problem in drawn if len(problem.vehicles) == 1), 5):
        assert_proves(problem, optimum(problem), Method.ARC_FLOW)


@pytest.mark.parametrize("candidates", [12, 2])
def test_branching_on_sets_or_on_legs_alone_finds_the_optimum(monkeypatch, tree_alone, candidates):
    monkeypatch.setattr(branching, "_CANDIDATES", candidates)
    monkeypatch.setattr(branching, "_LEAST_DOUBT", 0.1 if candidates > 2 else 1.0)
    branched = spy(monkeypatch, branching.Brancher, "children")
    for seed in SEEDS:
        problem, truth = tight_fleet(seed)
        assert_proves(problem, truth, Method.ARC_FLOW)
    assert len(branched) > 2 * len(SEEDS)


@pytest.mark.parametrize("fault", ["gives up early", "returns wrong duals"])
def test_a_faulty_simplex_method_proves_nothing_false(monkeypatch, fault):
    solve, rng, calls = Simplex.solve, np.random.default_rng(0), count()

    def faulty(simplex, cutoff):
        if next(calls) % 3 < 2:
            return solve(simplex, cutoff)
        values, duals = solve(simplex, 0.0 if fault == "gives up early" else cutoff)
        return values, duals * rng.uniform(0.995, 1.015, len(duals))

    monkeypatch.setattr(Simplex, "solve", faulty)
    monkeypatch.setattr(arc_flow, "solve_three_index", lambda *_: 0.0)
    for seed in SEEDS[1:7]:
        problem, truth = tight_fleet(seed)
        by_legs(kinds_of(problem), proof := watched_proof(problem, truth))
        assert 0 < proof.bound <= truth.value
    assert next(calls) > 50


def test_optional_stops_that_no_van_holds_together_are_cut_off_as_a_set(monkeypatch, tree_alone):
    overloaded = spy(monkeypatch, Paths, "shortest_overloaded")
    loads = [4, 4, 4, 4, 4, 11]
    stops = [stop(f"s{at}", 10 + at, load, penalty=13.0) for at, load in enumerate(loads)]
    problem = problem_of(stops, van(count=2))
    assert_proves(problem, optimum(problem), Method.ARC_FLOW)
    assert overloaded
    assert not any(overloaded)


def test_a_tour_that_overloads_midway_in_both_directions_is_cut_off(monkeypatch, tree_alone):
    overloaded = spy(monkeypatch, Paths, "shortest_overloaded")
    square = [[0, 1, 5, 1], [1, 0, 1, 5], [5, 1, 0, 1], [1, 5, 1, 0]]
    stops = [stop("a", 1, pickup=5), stop("b", 2, delivery=10), stop("c", 3, pickup=5)]
    problem = problem_of(stops, matrix=square)
    assert optimum(problem).value == 12
    assert_proves(problem, optimum(problem), Method.ARC_FLOW)
    assert any(overloaded)


def test_the_rests_of_grown_sets_give_cuts_that_the_sets_miss(monkeypatch, tree_alone):
    seen = []
    monkeypatch.setattr(
        tree, "capacity_cuts", lambda *a, **k: seen.append(a) or capacity_cuts(*a, **k)
    )
    for seed in SEEDS:
        assert_proves(*tight_fleet(seed), Method.ARC_FLOW)
    assert any(len(capacity_cuts(*a, with_rests=True)) > len(capacity_cuts(*a)) for a in seen)
