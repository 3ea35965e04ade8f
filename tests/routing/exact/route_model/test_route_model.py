"""Each path of the route model, forced on problems small enough for the brute force."""

from contextlib import suppress

import numpy as np
import pytest

from combiroute.routing.exact import model_choice
from combiroute.routing.exact.common.claims import TooLargeError
from combiroute.routing.exact.common.kinds import kinds_of
from combiroute.routing.exact.lp import tree
from combiroute.routing.exact.lp.cuts import Cuts
from combiroute.routing.exact.lp.linear import Program
from combiroute.routing.exact.model_choice import bound_by_routes, prove
from combiroute.routing.exact.route_model import (
    gap,
    generation,
    labeller,
    makespan,
    outlooks,
    pricing,
    subsets,
)
from combiroute.routing.exact.route_model.kernels import halves
from combiroute.routing.exact.route_model.partitioning import branching
from combiroute.routing.exact.route_model.partitioning import tree as partitioning
from combiroute.routing.model.options import Method
from tests.support.brute_force import optimum
from tests.support.exact_runs import assert_proves, case, spy, watched_proof
from tests.support.line_problems import problem_of, stop, van


@pytest.fixture(autouse=True)
def _always_price(monkeypatch):
    monkeypatch.setattr(gap, "LISTABLE_STOPS", 0)
    monkeypatch.setattr(model_choice, "TINY", 0)
    monkeypatch.setattr(subsets, "MAX_STOPS", 0)


@pytest.fixture(scope="module")
def fractional():
    """Problems whose linear programs leave a gap: far stops, two or three of which fill a van."""
    problems = []
    for seed in range(5):
        rng = np.random.default_rng(seed)
        points = np.vstack([(-100, 0), rng.uniform(0, 50, (6, 2))])
        matrix = np.linalg.norm(points[:, None] - points, axis=2).tolist()
        stops = [stop(f"s{at}", at, *rng.integers(2, 7, 2).tolist()) for at in range(1, 7)]
        problem = problem_of(stops, van(count=3), van("large", holds=12), matrix=matrix)
        problems.append((problem, optimum(problem)))
    return problems


@pytest.fixture
def _no_capacity_cuts(monkeypatch):
    for module in (generation, partitioning):
        monkeypatch.setattr(module, "capacity_cuts", lambda _, flow, __: Cuts.empty(len(flow)))


def prove_seeds(seeds, **draw):
    for seed in seeds:
        assert_proves(*case(seed, **draw), Method.ROUTE_MODEL, rival=seed % 2)


def test_listing_every_route_proves_the_optimum(monkeypatch):
    monkeypatch.setattr(gap, "LISTABLE_STOPS", 10)
    prove_seeds(range(20))


def test_column_generation_over_forgetful_routes_proves_the_optimum(monkeypatch):
    monkeypatch.setattr(pricing, "NEIGHBOURHOOD", 1)
    monkeypatch.setattr(pricing, "SHORT_LEGS", 2)
    monkeypatch.setattr(outlooks, "FEW_STOPS", 0)
    joins = spy(monkeypatch, halves, "tabulate")
    prove_seeds(range(30))
    assert joins


def test_costs_from_a_ten_thousandth_to_ten_billion_do_not_blur_the_proof():
    prove_seeds(range(30), always=("wide_costs",))


@pytest.mark.parametrize("guess", [-50.0, 0.0, 40.0, 1e12])
def test_any_guess_at_the_duals_leads_to_the_optimum(monkeypatch, fractional, guess):
    starts = spy(monkeypatch, generation.Generation, "start_near")
    for problem, truth in fractional[:2]:
        proof = watched_proof(problem, truth)
        proof.duals = np.full(len(problem.stops), guess)
        model_choice.by_routes(kinds_of(problem), proof)
        assert proof.bound == pytest.approx(truth.value)
    assert starts


def test_limiting_one_load_alone_gives_a_true_bound():
    shares = []
    for seed in range(25):
        problem, truth = case(seed)
        proof = watched_proof(problem, truth, rival=True)
        bound_by_routes(kinds_of(problem), proof)
        shares += [proof.bound / truth.value] if truth.value else []
    assert sum(shares) / len(shares) > 0.7


def test_capacity_cuts_keep_the_optimum(monkeypatch, fractional):
    cuts = spy(monkeypatch, generation, "capacity_cuts")
    for problem, truth in fractional:
        assert_proves(problem, truth, Method.ROUTE_MODEL, rival=True)
    assert any(map(len, cuts))


@pytest.mark.usefixtures("_no_capacity_cuts")
def test_rank_one_cuts_keep_the_optimum(monkeypatch, fractional):
    cuts = spy(monkeypatch, partitioning, "rank_one_cuts")
    for problem, truth in fractional:
        assert_proves(problem, truth, Method.ROUTE_MODEL)
    assert any(len(rows.weight) for rows in cuts)


@pytest.mark.usefixtures("_no_capacity_cuts")
def test_subset_row_cuts_in_pricing_raise_the_bound_and_keep_the_optimum(monkeypatch, fractional):
    monkeypatch.setattr(gap, "FEW_LABELS", 2)
    monkeypatch.setattr(outlooks, "FEW_STOPS", 0)
    rises = spy(monkeypatch, generation.Generation, "strengthen")
    for problem, truth in fractional:
        assert_proves(problem, truth, Method.ROUTE_MODEL, rival=True)
    assert any(rises)


@pytest.mark.usefixtures("_no_capacity_cuts")
def test_branching_alone_closes_the_gap(monkeypatch, fractional):
    monkeypatch.setattr(partitioning, "ROOT_ROUNDS", 0)
    monkeypatch.setattr(partitioning, "NODE_ROUNDS", 0)
    splits = spy(monkeypatch, branching, "strongest")
    for problem, truth in fractional:
        assert_proves(problem, truth, Method.ROUTE_MODEL)
    assert any(splits)


@pytest.mark.usefixtures("_no_capacity_cuts")
def test_the_gap_is_closed_in_steps_when_it_holds_too_many_routes(monkeypatch, fractional):
    monkeypatch.setattr(gap, "FEW_LABELS", 2)
    monkeypatch.setattr(generation.Generation, "strengthen", lambda _: 0.0)
    monkeypatch.setattr(gap, "_FEW_ROUTES", 1)
    pools = spy(monkeypatch, gap, "best_partition")
    for problem, truth in fractional:
        assert_proves(problem, truth, Method.ROUTE_MODEL)
    assert len(pools) > len(fractional)


@pytest.mark.parametrize("always", [(), ("penalties",)])
def test_bisection_proves_the_makespan_and_then_the_least_distance(monkeypatch, always):
    monkeypatch.setattr(makespan, "_FEW_STOPS", 0)
    prove_seeds(range(10), objective="makespan", always=always)


@pytest.mark.usefixtures("_no_capacity_cuts")
@pytest.mark.parametrize(
    ("module", "cap", "sizes"),
    [
        (labeller, "MEMORY_CAP", (300, 3_000, 10_000)),
        (gap, "MAX_ROUTES", (0, 10)),
        (tree, "MEMORY_CAP", (0,)),
    ],
)
def test_a_memory_cap_ends_the_proof_with_a_true_bound(monkeypatch, fractional, module, cap, sizes):
    open_gaps = 0
    for size in sizes:
        monkeypatch.setattr(module, cap, size)
        for problem, truth in fractional:
            proof = watched_proof(problem, truth)
            with suppress(TooLargeError):
                prove(proof, Method.ROUTE_MODEL)
            open_gaps += not proof.settled
    assert open_gaps


@pytest.mark.parametrize("method", [Method.ROUTE_MODEL, Method.ARC_FLOW])
def test_bounds_hold_even_if_cbc_returns_wrong_duals(monkeypatch, method):
    relax, rng = Program.relax, np.random.default_rng(0)

    def inexact(program):
        if (answer := relax(program)) is None:
            return None
        duals = answer.duals * rng.uniform(0.98, 1.02, len(answer.duals))
        return answer._replace(duals=duals, objective=answer.objective * 1.02)

    monkeypatch.setattr(Program, "relax", inexact)
    bounds = []
    for seed in range(5):
        problem, truth = case(
            seed, stops=4, objective="distance", features=("commodities", "copies")
        )
        proof = watched_proof(problem, truth)
        with suppress(TooLargeError):
            prove(proof, method)
        bounds.append(proof.bound)
    assert any(bounds)
