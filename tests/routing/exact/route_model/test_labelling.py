"""Pricing and enumeration against every order of every set of stops."""

from functools import cache
from itertools import permutations, product
from math import inf

import numpy as np
import pytest

from combiroute.routing.exact.common.kinds import kinds_of
from combiroute.routing.exact.common.routes import Routes
from combiroute.routing.exact.lp.cuts import Cuts
from combiroute.routing.exact.route_model import labeller, outlooks, pricing
from combiroute.routing.exact.route_model.effort import Effort
from combiroute.routing.exact.route_model.graphs import graph_of, tolls_of
from combiroute.routing.exact.route_model.pricing import Pricer, nearest_neighbours
from combiroute.routing.model.network import Matrices
from combiroute.routing.model.problem import Objective
from tests.support.brute_force import check_route
from tests.support.line_problems import problem_of, stop, van
from tests.support.random_problems import random_problem

STOPS = 5
# Each puts another resource into the dominance rule.
RULES = {
    "loads": ("commodities", "decimals"),
    "payload": ("max_payload",),
    "range": ("max_distance", "matrices"),
    "stops": ("max_stops",),
    "shifts": ("shifts", "durations"),
    "windows": ("time_windows", "durations"),
    "duration": ("time_windows", "max_duration", "durations"),
    "waiting": ("time_windows", "time_costs", "departed"),
    "locks": ("locked_stops", "missing_legs", "open_routes"),
}


def with_duals(problem, seed):
    """A kind of vehicle, random duals, and the best reduced cost of each set of stops."""
    kind, stops = kinds_of(problem)[0], range(len(problem.stops))
    duals = np.append(np.random.default_rng(seed).uniform(0, 60, len(stops)), 0.0)
    best = {}
    for order in (order for size in stops for order in permutations(stops, size + 1)):
        if tour := check_route(problem, kind.members[0], order):
            reduced = tour.cost - duals[list(order)].sum()
            best[frozenset(order)] = min(best.get(frozenset(order), inf), reduced)
    return kind, duals, best


@cache
def problems(rule):
    draw = {"stops": STOPS, "features": (), "always": RULES[rule], "objective": "cost"}
    return [with_duals(random_problem(seed, **draw), seed) for seed in range(10)]


def drawn(rule):
    """New pricers, each with the prices of its legs, the duals and the best reduced costs."""
    return [
        (
            Pricer(graph_of(kind), 0, nearest_neighbours(kind.distance)),
            kind.cost - duals,
            duals,
            best,
        )
        for kind, duals, best in problems(rule)
    ]


def listed(routes, duals):
    return {
        frozenset(route.stops): cost - duals[list(route.stops)].sum()
        for route, cost in zip(routes.listed(), routes.cost, strict=True)
    }


@pytest.mark.parametrize("rule", RULES)
def test_pricing_finds_the_least_reduced_cost_from_one_end_and_from_both(rule):
    for pricer, prices, _, best in drawn(rule):
        # The first call has seen no routes to choose a halfway point by, so it goes one way.
        one_way = pricer.price(prices, Effort.EXACT)
        pricer.price(prices, Effort.GLANCE)
        for priced in (one_way, pricer.price(prices, Effort.EXACT)):
            assert priced.exact
            assert priced.least == pytest.approx(min(best.values(), default=inf))


@pytest.mark.parametrize("rule", RULES)
def test_enumeration_keeps_the_cheapest_order_of_each_set_within_the_limit(rule):
    for pricer, prices, duals, best in drawn(rule):
        limit = np.median([*best.values(), 0.0]) + 1e-6
        within = {stops: cost for stops, cost in best.items() if cost <= limit}
        assert listed(pricer.lister(prices)(limit, 10_000), duals) == pytest.approx(within)
        pricer.price(prices, Effort.GLANCE)
        assert listed(pricer.lister(prices)(limit, 10_000), duals) == pytest.approx(within)


@pytest.mark.parametrize("rule", RULES)
def test_looking_ahead_by_walks_loses_no_route_within_the_limit(monkeypatch, rule):
    monkeypatch.setattr(outlooks, "FEW_STOPS", 0)
    monkeypatch.setattr(outlooks, "_FEWEST_ROUTES", 0)
    for levels in (3, 40):
        monkeypatch.setattr(outlooks, "_MOST_LEVELS", levels)
        for pricer, prices, duals, best in drawn(rule):
            least, limit = min(best.values(), default=inf), np.median([*best.values(), 0.0]) + 1e-6
            pricer.price(prices, Effort.GLANCE)
            assert pricer.price(prices, Effort.EXACT, least + 0.01).least == pytest.approx(least)
            within = {stops: cost for stops, cost in best.items() if cost <= limit}
            assert listed(pricer.lister(prices)(limit, 10_000), duals) == pytest.approx(within)


@pytest.mark.parametrize("rule", ["loads", "windows", "waiting"])
def test_pricing_charges_subset_row_cuts_as_the_master_counts_them(rule):
    rng, raised = np.random.default_rng(0), 0
    member = np.array([[*(rng.permutation(STOPS) < 3), False] for _ in range(70)])
    memory = member | np.pad(rng.random((70, STOPS)) < 0.5, ((0, 0), (0, 1)))
    cuts, tolls = Cuts(member, np.ones(70), np.ones(70, np.bool_), memory), rng.uniform(0, 1, 70)
    for kind, duals, best in problems(rule)[:4]:
        least = inf
        for order in (o for size in range(STOPS) for o in permutations(range(STOPS), size + 1)):
            if tour := check_route(kind.problem, kind.members[0], order):
                route = Routes(STOPS, np.array([order], np.int16), *np.zeros((3, 1)))
                paid = cuts.by_legs(route)[0] @ tolls
                assert paid <= member[:, order].sum(axis=1) // 2 @ tolls + 1e-9
                least = min(least, tour.cost - duals[list(order)].sum() + paid)
        pricer = Pricer(graph_of(kind), 0, nearest_neighbours(kind.distance))
        pricer.charge(tolls_of(cuts, -tolls))
        one_way = pricer.price(kind.cost - duals, Effort.EXACT)
        pricer.price(kind.cost - duals, Effort.GLANCE)
        assert one_way.least == pytest.approx(least)
        assert pricer.price(kind.cost - duals, Effort.EXACT).least == pytest.approx(least)
        raised += least > min(best.values(), default=inf) + 1
    assert raised


def test_forgetful_routes_may_repeat_stops_but_never_hide_a_cheaper_one(monkeypatch):
    monkeypatch.setattr(pricing, "NEIGHBOURHOOD", 1)
    relaxations = 0
    for pricer, prices, _, best in drawn("loads"):
        pricer.price(prices, Effort.GLANCE)
        priced, least = pricer.price(prices, Effort.EXACT), min(best.values(), default=inf)
        assert priced.exact
        assert priced.least <= least + 1e-9
        relaxations += priced.least < least - 1e-6
    assert relaxations


def test_time_saved_before_a_wait_is_not_counted_as_money_saved():
    # The order a, b is quicker but longer, and either order then waits for c to open.
    distances = np.full((4, 4), 10.0)
    distances[1, 2] = 11.0
    durations = np.full((4, 4), 10.0)
    durations[1, 2] = 1.0
    stops = [stop("a", 1), stop("b", 2), stop("c", 3, time_windows=((100.0, 100.0),))]
    vehicle = van(speed=None, time_cost=1.0, departed=True, shift_end=110.0)
    problem = problem_of(stops, vehicle, matrix=distances.tolist(), objective=Objective.COST)
    problem.network.matrices["default"] = Matrices(distances, durations)
    (kind,) = kinds_of(problem)
    pricer = Pricer(graph_of(kind), 0, nearest_neighbours(kind.distance))
    routes = pricer.lister(kind.cost)(inf, 10_000)
    assert listed(routes, np.zeros(4))[frozenset({0, 1, 2})] == 40 + 110


@pytest.mark.parametrize("few_stops", [0, STOPS])
@pytest.mark.parametrize("rule", ["loads", "windows", "duration"])
def test_a_rough_search_finds_real_routes_and_is_exact_only_if_it_lost_none(
    monkeypatch, rule, few_stops
):
    monkeypatch.setattr(outlooks, "FEW_STOPS", few_stops)
    monkeypatch.setattr(outlooks, "_FEWEST_ROUTES", 0)
    monkeypatch.setattr(pricing, "SHORT_LEGS", 2)
    inexact = 0
    for (pricer, prices, duals, best), effort in product(drawn(rule), Effort):
        priced = pricer.price(prices, effort)
        found = listed(priced.routes, duals)
        assert all(cost >= best[stops] - 1e-6 for stops, cost in found.items())
        assert not priced.exact or priced.least == pytest.approx(min(best.values(), default=inf))
        inexact += not priced.exact
    assert inexact


def test_labelling_gives_way_at_the_memory_cap(monkeypatch):
    pricer, prices, *_ = drawn("loads")[0]
    lister = pricer.lister(prices)
    monkeypatch.setattr(labeller, "MEMORY_CAP", 1_000)
    assert not pricer.price(prices, Effort.EXACT).exact
    assert pricer.lister(prices) is None
    assert lister(inf, 10_000) is None


def test_labelling_that_starts_with_too_few_labels_takes_more(monkeypatch):
    monkeypatch.setattr(labeller, "_FIRST_LABELS", 2)
    for pricer, prices, duals, best in drawn("loads"):
        assert listed(pricer.lister(prices)(inf, 10_000), duals) == pytest.approx(best)
