"""Each way to prove or bound the features of a whole day, against the brute force."""

from contextlib import suppress
from dataclasses import replace
from math import inf

import numpy as np
import pytest

from benchmarks import small_days
from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.exact import model_choice
from combiroute.routing.exact.bounds.cheap_bounds import cheap_bound
from combiroute.routing.exact.common.claims import TooLargeError
from combiroute.routing.exact.common.kinds import kinds_of
from combiroute.routing.exact.common.proof import Proof, Record
from combiroute.routing.exact.route_model import gap, labeller, pricing, subsets
from combiroute.routing.exact.route_model.detailed import pricing as detailed
from combiroute.routing.exact.route_model.effort import Effort
from combiroute.routing.model.options import Method
from combiroute.routing.model.problem import Reload
from combiroute.routing.model.rules import unsupported
from tests.support.brute_force import optimum
from tests.support.exact_runs import assert_proves, case, spy, watched_proof
from tests.support.line_problems import problem_of, stop, van
from tests.support.random_problems import CORE, EVERYTHING, WHOLE_DAY, random_problem


def drawn(seeds):
    for seed in seeds:
        features = EVERYTHING if seed % 2 else CORE | WHOLE_DAY
        yield case(seed, stops=2 + seed % 3, features=features)


def without_subsets(monkeypatch):
    monkeypatch.setattr(model_choice, "TINY", 0)
    monkeypatch.setattr(subsets, "MAX_STOPS", 0)
    monkeypatch.setattr(gap, "LISTABLE_STOPS", 0)


@pytest.mark.parametrize("rival", [False, True])
def test_going_through_the_sets_of_stops_proves_any_mix_by_itself(monkeypatch, rival):
    monkeypatch.setattr(model_choice, "RouteModel", None)
    for problem, truth in drawn(range(40)):
        assert_proves(problem, truth, Method.ROUTE_MODEL, rival=rival)


def test_column_generation_with_every_rule_proves_any_mix(monkeypatch):
    without_subsets(monkeypatch)
    monkeypatch.setattr(pricing, "NEIGHBOURHOOD", 1)
    for seed, (problem, truth) in enumerate(drawn(range(30))):
        assert_proves(problem, truth, Method.ROUTE_MODEL, rival=seed % 4 < 2)


@pytest.mark.parametrize("neighbourhood", [1, 8])
def test_pricing_and_listing_within_a_gap_miss_nothing_that_listing_all_finds(
    monkeypatch, neighbourhood
):
    def reduced_costs(routes, duals):
        costs = routes.cost - duals[routes.paths].sum(axis=1)
        return dict(zip((frozenset(r.stops) for r in routes.listed()), costs, strict=True))

    monkeypatch.setattr(pricing, "NEIGHBOURHOOD", neighbourhood)
    listed = 0
    for seed in range(40):
        problem = random_problem(
            seed, stops=6, features=EVERYTHING if seed % 2 else CORE | WHOLE_DAY
        )
        kind, duals = (
            kinds_of(problem)[0],
            np.append(np.random.default_rng(seed).uniform(0, 60, 6), 0),
        )
        pricer, prices = detailed.DetailedPricer(kind, 0), kind.cost - duals
        every = reduced_costs(pricer.list_all(detailed.NO_BUDGET, 10**6), duals)
        every = {stops: cost + kind.fixed_cost for stops, cost in every.items()}
        priced = pricer.price(prices, Effort.EXACT)
        assert priced.exact
        assert priced.least <= min(every.values(), default=inf) + 1e-9
        limit = np.quantile([*every.values(), 0.0], 0.3) + 1e-6
        within = {stops: cost for stops, cost in every.items() if cost <= limit}
        assert reduced_costs(pricer.lister(prices)(limit, 10**6), duals) == pytest.approx(within)
        listed += len(within)
    assert listed > 100


def test_the_two_ways_agree_beyond_the_brute_force(monkeypatch):
    def proven(problem):
        proof = Proof(problem, evaluate(problem, ()), Record(), lambda _: None)
        model_choice.prove(proof, Method.ROUTE_MODEL)
        return proof.value

    mixes = (("shipments", "windows"), ("reloads", "windows", "ends"), ("setups", "layouts"))
    problems = [small_days.generate(8, 1, "cost", mix) for mix in mixes]
    lists = spy(monkeypatch, detailed.DetailedPricer, "_list_within")
    by_sets = list(map(proven, problems))
    without_subsets(monkeypatch)
    monkeypatch.setattr(pricing, "NEIGHBOURHOOD", 2)
    assert list(map(proven, problems)) == pytest.approx(by_sets, rel=1e-6)
    assert any(lists)


@pytest.mark.parametrize(
    "feature",
    ["setup_times", "open_start", "types", "work_costs", "max_travel_time", "keep_diagonal"],
)
def test_arc_flow_proves_what_it_does_not_refuse(feature):
    for seed in range(3):
        problem, truth = case(seed, stops=3, features=CORE, always=(feature, "shared_locations"))
        assert not unsupported(problem, Method.ARC_FLOW)
        assert_proves(problem, truth, Method.ARC_FLOW)


def test_arc_flow_refuses_a_reload_once_and_at_its_field():
    problem = problem_of([stop("a", 1)], van(), van("b", reload=Reload((0,), time=5.0)))
    assert [at for at, _ in unsupported(problem, Method.ARC_FLOW)] == ["/vehicles/1/reload"]


@pytest.mark.parametrize("step", ["bound_by_legs", "bound_by_trips", "by_routes"])
def test_the_relaxations_for_large_problems_give_true_bounds(monkeypatch, step):
    monkeypatch.setattr(detailed, "MAX_STOPS", 0)
    shares = []
    for problem, truth in drawn(range(40)):
        if step != "bound_by_trips" or problem.objective != "makespan":
            proof = watched_proof(problem, truth, rival=True)
            with suppress(TooLargeError):
                getattr(model_choice, step)(kinds_of(problem), proof)
            shares += [proof.bound / truth.value] if truth.value else []
    assert sum(shares) / len(shares) > 0.5


def test_the_cheap_bounds_hold_and_say_something():
    shares = [cheap_bound(p) / truth.value for p, truth in drawn(range(40)) if truth.value]
    assert max(shares) <= 1
    assert sum(shares) / len(shares) > 0.4


def test_a_reload_place_that_is_a_shortcut_lowers_every_bound():
    # The legs between the stops are 100, and the way through place 3 is 2.
    matrix = [[0, 50, 50, 90], [50, 0, 100, 1], [50, 100, 0, 1], [90, 1, 1, 0]]
    plain = problem_of([stop("a", 1), stop("b", 2)], van(), matrix=matrix)
    problem = replace(plain, vehicles=(van(reload=Reload((3,))),))
    truth = optimum(problem)
    assert truth.value == 102 < cheap_bound(plain)
    assert 0 < cheap_bound(problem) <= 102
    for step in (model_choice.bound_by_legs, model_choice.bound_by_trips):
        step(kinds_of(problem), proof := watched_proof(problem, truth))
        assert 0 < proof.bound <= 102


def test_labelling_with_every_rule_gives_way_at_the_memory_cap(monkeypatch):
    (kind, _) = kinds_of(small_days.generate(6, 0, "distance", ("reloads",)))
    pricer = detailed.DetailedPricer(kind, 0)
    assert pricer.list_all(detailed.NO_BUDGET, 10**6)
    monkeypatch.setattr(labeller, "MEMORY_CAP", 5_000)
    assert pricer.list_all(detailed.NO_BUDGET, 10**6) is None
    assert pricer.lister(kind.cost) is None
    assert not pricer.price(kind.cost, Effort.EXACT).exact
