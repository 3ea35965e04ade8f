"""Branch and cut over pools of made-up routes, against the best partition found set by set."""

from functools import cache
from math import inf

import numpy as np
import pytest

from combiroute.routing.exact.common.demand import demand_of
from combiroute.routing.exact.common.kinds import kinds_of
from combiroute.routing.exact.common.proof import Goal
from combiroute.routing.exact.common.routes import Routes
from combiroute.routing.exact.lp.cuts import Cuts
from combiroute.routing.exact.lp.simplex import Simplex
from combiroute.routing.exact.route_model.master import Partition
from combiroute.routing.exact.route_model.partitioning import branching, relaxation, rows, tree
from tests.support.exact_runs import spy
from tests.support.line_problems import problem_of, stop, van

STOPS, COUNTS, CEILING = 13, (2, 3), 1_000.0
SEEDS = range(12)


@cache
def pool_of(seed):
    """Every other pool must use all vehicles, every third has ties, and every fourth may skip."""
    rng = np.random.default_rng(seed)
    stops = [stop(f"s{at}", at, 0 if seed % 4 == 3 else 1) for at in range(STOPS)]
    fleet = van(holds=4, count=COUNTS[0]), van("other", holds=5, count=COUNTS[1])
    problem = problem_of(stops, *fleet, use_all_vehicles=seed % 2 == 0)
    sizes = rng.integers(2, 5, 160)
    paths = rng.permuted(np.tile(np.arange(STOPS, dtype=np.int16), (len(sizes), 1)), axis=1)[:, :4]
    paths[np.arange(4) >= sizes[:, None]] = STOPS
    cost = (
        rng.integers(9, 12, len(sizes)) * 1.0 if seed % 3 == 0 else rng.uniform(9, 12, len(sizes))
    )
    routes = Routes(STOPS, paths, rng.integers(0, 2, len(sizes)), cost, 0 * cost)
    skip_cost = np.full(STOPS, 3.5 if seed % 4 == 3 else inf)
    return Partition(kinds_of(problem), demand_of(problem), skip_cost), routes


@cache
def least_cost(seed):
    partition, routes = pool_of(seed)
    routes = Routes.joined([partition.skips, routes])
    sets = (routes.visits() @ 2 ** np.arange(STOPS)).astype(int).tolist()
    choices = list(zip(sets, routes.kind.tolist(), routes.cost.tolist(), strict=True))

    @cache
    def rest(left, free):
        if not left:
            return inf if (free * partition.must_drive).any() else 0.0
        costs = (
            cost + rest(left ^ stops, tuple(n - (k == kind) for k, n in enumerate(free)))
            for stops, kind, cost in choices
            if stops & left & -left and not stops & ~left and free[kind]
        )
        return min(costs, default=inf)

    return min(rest(2**STOPS - 1, (*COUNTS, STOPS)), CEILING)


def run(seed, search=tree.best_partition, *more):
    """The best plan's cost and the bound. Each claim is checked as it is made."""
    (partition, routes), best = pool_of(seed), [CEILING]
    costs = {}
    for route, cost in zip(routes.listed(), routes.cost, strict=True):
        costs[route] = min(cost, costs.get(route, inf))

    def offer(plan):
        served = [stop for route in plan for stop in route.stops]
        assert len(served) == len(set(served))
        skipped = np.delete(partition.skip_cost, served).sum()
        best.append(min(best[-1], skipped + sum(costs[route] for route in plan)))

    def raise_bound(bound):
        assert bound <= least_cost(seed)

    goal = Goal(lambda: best[-1] * (1 - 2e-7), offer, raise_bound)
    bound = search(partition, routes, Cuts.empty(STOPS + 1), goal, *more)
    return best[-1], bound


def assert_all_proven():
    for seed in SEEDS:
        assert run(seed) == pytest.approx((least_cost(seed),) * 2, rel=1e-6)


@pytest.mark.parametrize("weights", rows.WEIGHTS)
def test_each_sort_of_cut_is_found_and_keeps_the_best_partition(monkeypatch, weights):
    monkeypatch.setattr(rows, "WEIGHTS", [weights])
    cuts = spy(monkeypatch, tree, "rank_one_cuts")
    assert_all_proven()
    assert any(len(found.weight) for found in cuts)


@pytest.mark.parametrize("sort", ["_fewer_or_more", "_together_or_apart", "_by_kind_or_not"])
def test_each_sort_of_split_keeps_the_best_partition(monkeypatch, sort):
    monkeypatch.setattr(tree, "ROOT_ROUNDS", 0)
    monkeypatch.setattr(tree, "NODE_ROUNDS", 0)
    made, splits, taken = spy(monkeypatch, branching, sort), branching.splits, []

    def of_this_sort(node):
        made.clear()
        every = list(splits(node))
        taken.extend(made)
        return made or every

    monkeypatch.setattr(branching, "splits", of_this_sort)
    assert_all_proven()
    assert taken


def test_routes_outside_the_simplex_method_come_back_when_they_are_needed(monkeypatch):
    monkeypatch.setattr(relaxation, "WORKING_PER_STOP", 0)
    assert_all_proven()


def test_a_dive_finds_a_plan_in_a_few_nodes(monkeypatch):
    monkeypatch.setattr(tree, "ROOT_ROUNDS", 0)
    nodes = spy(monkeypatch, branching, "by_likeliest_route")
    ratios = [run(seed, tree.dive, 10)[0] / least_cost(seed) for seed in SEEDS]
    assert 0 < len(nodes) <= 10 * len(SEEDS)
    assert 1 - 1e-9 <= min(ratios) <= np.median(ratios) < 1.05


def test_bounds_hold_even_if_the_simplex_method_returns_wrong_duals(monkeypatch):
    solve, rng = Simplex.solve, np.random.default_rng(0)

    def inexact(simplex, cutoff):
        values, duals = solve(simplex, cutoff)
        return values, duals * rng.uniform(0.995, 1.015, len(duals))

    monkeypatch.setattr(Simplex, "solve", inexact)
    shares = [run(seed)[1] / least_cost(seed) for seed in SEEDS]
    assert 0.5 < np.median(shares) <= max(shares) <= 1
