from dataclasses import replace
from itertools import pairwise, product
from math import inf

import numpy as np
import pytest

from benchmarks import airlift, city
from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.exact.common.kinds import kinds_of
from combiroute.routing.exact.common.proof import Proof, Record
from combiroute.routing.exact.model_choice import bound_by_legs, bound_by_walks
from combiroute.routing.exact.route_model.walks import bound, lagrangian, walker
from combiroute.routing.exact.route_model.walks.entry_cuts import Separator
from combiroute.routing.exact.route_model.walks.kernels.cheapest import Levels
from combiroute.routing.exact.route_model.walks.kernels.smoothed import soft_minimum
from combiroute.routing.model.options import Method, Options
from combiroute.routing.model.problem import Objective
from combiroute.routing.solver import solve
from tests.support.brute_force import optimum
from tests.support.exact_runs import case, watched_proof
from tests.support.line_problems import problem_of, stop, van
from tests.support.random_problems import EVERYTHING

STOPS, TOP = 4, 6


def small_network(seed):
    rng = np.random.default_rng(seed)
    step = rng.integers(1, 3, (STOPS + 1, STOPS + 1)).astype(np.int16)
    step[:, STOPS] = 0
    opens = np.append(rng.integers(0, 4, STOPS), 0)
    closes = np.append(opens[:-1] + rng.integers(1, 4, STOPS), TOP)
    prices = rng.normal(0, 3, step.shape)
    np.fill_diagonal(prices, inf)
    return Levels(step, opens, closes), prices


def every_walk(levels):
    """As its legs."""
    for stops in (s for length in range(1, TOP + 1) for s in product(range(STOPS), repeat=length)):
        legs, level, in_time = list(pairwise([STOPS, *stops, STOPS])), 0, True
        for tail, head in legs[:-1]:
            level = max(level + levels.step[tail, head], levels.opens[head])
            in_time &= level <= levels.closes[head] and tail != head
        if in_time and all(one != other for one, other in zip(stops, stops[2:], strict=False)):
            yield legs


@pytest.mark.parametrize("seed", range(6))
def test_the_least_and_the_soft_minimum_are_those_of_all_walks(seed):
    levels, prices = small_network(seed)
    walks = list(every_walk(levels))
    costs = np.array([sum(prices[leg] for leg in legs) for legs in walks])
    assert walker.walk(levels, prices)[0] == pytest.approx(costs.min())

    stops = np.arange(STOPS)
    tails = np.repeat(np.arange(STOPS + 1)[:, None], STOPS, axis=1)
    by_slot = np.vstack([prices[:, :-1], prices[stops, STOPS]])
    used, tables = np.zeros_like(by_slot), walker.tables_for(TOP + 1, STOPS)
    soft = soft_minimum(walker._lattice(levels, tails), by_slot, tables, used)
    assert soft == pytest.approx(-np.logaddexp.reduce(-costs), abs=0.01)
    flow = np.zeros_like(prices)
    for legs, share in zip(walks, np.exp(soft - costs), strict=True):
        np.add.at(flow, tuple(zip(*legs, strict=True)), share)
    assert used[:-1] / used[-1].sum() == pytest.approx(flow[:, :-1], abs=0.01)


@pytest.mark.parametrize("levels", [2, 7, 40])
def test_walks_never_pass_the_optimum_however_few_their_levels_and_legs(monkeypatch, levels):
    monkeypatch.setattr(bound, "_FEWEST_LEVELS", levels)
    monkeypatch.setattr(bound, "COARSE", 0)
    monkeypatch.setattr(bound, "_MOST_STAGES", 6)
    monkeypatch.setattr(bound, "_CALLS_PER_STAGE", 25)
    monkeypatch.setattr(walker, "SLOTS", 2)
    monkeypatch.setattr(walker, "_KEPT", 1)
    shares = []
    for seed in range(levels, levels + 10):
        always = ("time_windows",) * (seed % 2)
        draw = {"features": EVERYTHING, "always": always, "objective": "cost", "stops": 4}
        problem, truth = case(seed, **draw)
        proof = watched_proof(problem, truth, rival=seed % 3 > 0)
        bound_by_walks(kinds_of(problem), proof)
        shares += [proof.bound / truth.value] if truth.feasible and truth.value else []
    assert np.median(shares) > 0.8


def test_branching_on_the_counts_of_routes_raises_the_bound_and_keeps_it_true(monkeypatch):
    monkeypatch.setattr(bound, "_MOST_STAGES", 6)
    monkeypatch.setattr(bound, "_CALLS_PER_STAGE", 25)
    fleet = van(count=3, fixed_cost=60), van("large", holds=17, count=2, fixed_cost=90)
    rises = []
    for seed in range(6):
        draws = np.random.default_rng(seed).integers((5, 2, 2), (60, 8, 8), (6, 3)).tolist()
        price = {"penalty": 70.0} if seed % 2 else {}
        stops = [stop(f"s{index}", *draw, **price) for index, draw in enumerate(draws)]
        truth, bounds = optimum(problem := problem_of(stops, *fleet, objective=Objective.COST)), []
        for most in (0, 3):
            monkeypatch.setattr(bound, "_MOST_SPLITS", most)
            bound_by_walks(kinds_of(problem), proof := watched_proof(problem, truth, rival=True))
            bounds.append(proof.bound)
        rises.append(bounds[1] > 1.01 * bounds[0])
    assert sum(rises) >= 2


def test_a_cut_that_the_few_legs_cannot_meet_keeps_a_modest_dual(monkeypatch):
    monkeypatch.setattr(bound, "_MOST_STAGES", 4)
    problem = city.generate(60, 6)
    plan = solve(problem, Options(300, Method.SEARCH, max_iterations=5_000)).evaluation.plan
    proof = Proof(problem, evaluate(problem, plan), Record(), lambda _: None)
    certify, highest = lagrangian.Lagrangian.certify, []

    def watched(own, softness):
        highest.append(own.duals[-len(own._cuts.needed) :].max())
        return certify(own, softness)

    monkeypatch.setattr(lagrangian.Lagrangian, "certify", watched)
    bound.bound_from_walks(kinds_of(problem), proof, thorough=False)
    assert 0 < max(highest) < 0.18 * proof.value


@pytest.mark.parametrize("optional", [0, 12, 30])
def test_every_plan_keeps_every_entry_cut(optional):
    rng = np.random.default_rng(0)
    problem, plan = airlift.generate_with_plan(30, 0, "distance")
    stops = [replace(s, penalty=1.0) if at < optional else s for at, s in enumerate(problem.stops)]
    kinds = kinds_of(replace(problem, stops=tuple(stops)))
    plan = [route for route in plan if route != plan[0] or max(route.stops) >= optional]
    skipped = np.array([all(at not in route.stops for route in plan) for at in range(optional)])
    member = np.pad(rng.random((400, 30)) < rng.random((400, 1)), ((0, 0), (0, 1)))
    entered = np.zeros((len(member), len(kinds)))
    for route in plan:
        entered[:, route.vehicle] += member[:, list(route.stops)].any(axis=1)
    slack = [
        (cuts.worth * entered).sum(axis=1) + cuts.waived @ skipped - cuts.needed
        for cuts in Separator(kinds)._variants(member, rng.random(optional))
    ]
    assert len(slack) > len(kinds)
    assert np.min(slack) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("generate", [city.generate, city.with_mixed_fleet, city.with_penalties])
def test_walks_leave_less_than_half_of_the_gap_that_legs_do(monkeypatch, generate):
    monkeypatch.setattr(bound, "FINE", bound.COARSE)
    monkeypatch.setattr(bound, "_MOST_STAGES", 7)
    problem = generate(30)
    plan = solve(problem, Options(300, Method.SEARCH, max_iterations=5_000)).evaluation.plan
    gaps = []
    for step in (bound_by_legs, bound_by_walks):
        proof = Proof(problem, evaluate(problem, plan), Record(), lambda _: None)
        step(kinds_of(problem), proof)
        gaps.append(proof.value - proof.bound)
    assert 0 <= gaps[1] < gaps[0] / 2
