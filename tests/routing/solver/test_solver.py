import json
import os
import signal
import subprocess
import sys
import threading
from dataclasses import replace
from math import inf
from pathlib import Path
from unittest.mock import ANY

import pytest

from benchmarks import airlift
from combiroute.routing.evaluation.result import Status
from combiroute.routing.exact.common.claims import Bound
from combiroute.routing.exact.common.value import Value
from combiroute.routing.model.options import Method, Options
from combiroute.routing.model.plan import Route
from combiroute.routing.model.problem import Objective
from combiroute.routing.model.rules import unsupported
from combiroute.routing.solver import model_process, solve, time_budget
from combiroute.routing.solver.progress import Progress
from combiroute.schemas.request import load_request
from tests.support.exact_runs import spy
from tests.support.line_problems import problem_of, stop, van

CASES = Path(__file__).parents[2] / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())
# A backstop only: something else ends each run that is given this limit.
LONG = 300


def example(name="airlift-distance"):
    return load_request(json.loads((CASES / f"{name}.json").read_text())).problem


def codes(result):
    return [notice.code for notice in result.warnings]


@pytest.mark.parametrize("name", EXPECTED)
def test_the_route_model_gives_each_case_its_known_answer(name):
    result, expected = solve(example(name), Options(LONG, Method.ROUTE_MODEL)), EXPECTED[name]
    assert result.status == expected["status"]
    assert result.value == result.lower_bound == pytest.approx(expected["value"])
    assert result.evaluation.summary.distance == expected.get("distance", ANY)
    assert "tie_break_unproven" not in codes(result)


def test_arc_flow_bounds_the_papers_example_from_below_and_gap_ends_the_job():
    result = solve(example(), Options(LONG, Method.ARC_FLOW, gap=0.06))
    assert result.status is Status.FEASIBLE
    assert result.lower_bound < 27_920 <= result.value
    assert result.gap <= 0.06
    assert result.seconds < LONG


def test_arc_flow_is_refused_for_time_windows_by_field():
    problem = problem_of([stop("a", 1), stop("b", 2, time_windows=((0.0, 9.0),))])
    assert [at for at, _ in unsupported(problem, Method.ARC_FLOW)] == ["/stops/1/time_windows"]
    assert unsupported(problem, Method.ROUTE_MODEL) == []
    with pytest.raises(ValueError, match="time_windows"):
        solve(problem, Options(method=Method.ARC_FLOW))


def test_updates_show_plans_falling_and_bounds_rising_to_the_result():
    updates = []
    result = solve(example(), Options(LONG), updates.append)
    values = [update.value for update in updates if update.value is not None]
    bounds = [update.lower_bound for update in updates if update.lower_bound is not None]
    assert values == sorted(values, reverse=True)
    assert bounds == sorted(bounds)
    assert bounds[0] < bounds[-1] == values[-1] == result.value == 27_920


@pytest.mark.parametrize("threads", [1, 2])
def test_stopping_keeps_the_best_plan_and_its_bound(threads):
    cancel = threading.Event()

    def cancel_at_first_plan(update):
        if update.value is not None:
            cancel.set()

    result = solve(
        airlift.generate(80), Options(LONG, threads=threads), cancel_at_first_plan, cancel
    )
    assert result.status is Status.FEASIBLE
    assert 0 < result.lower_bound < result.value
    assert result.seconds < LONG


def test_a_complete_plan_has_a_bound_even_when_no_time_is_left_for_one():
    problem, plan = airlift.generate_with_plan(300, 0, Objective.MAKESPAN)
    result = solve(replace(problem, initial_routes=plan), Options(1e-6))
    assert 0 < result.lower_bound < result.value


def test_the_same_seed_and_iterations_give_the_same_plan():
    options = Options(LONG, Method.SEARCH, seed=3, max_iterations=1_000)
    first, second = (solve(airlift.generate(60), options) for _ in range(2))
    assert first.evaluation.plan == second.evaluation.plan
    assert first.lower_bound is None


def test_a_model_explains_infeasibility_with_numbers_and_a_partial_plan_comes_with_it():
    stops = [stop(f"s{at}", at, 4) for at in range(1, 6)]
    result = solve(problem_of(stops, van(count=2, max_distance=100.0)), Options(LONG))
    assert result.status is Status.INFEASIBLE
    assert "5 required stops among 2 vehicles" in result.explanation
    assert "total 20 kg and the fleet holds 20 kg" in result.explanation
    assert result.evaluation.summary.stops_served == 4
    assert [entry.reason for entry in result.unassigned] == ["no_room"]


@pytest.mark.parametrize("method", [Method.AUTO, Method.ROUTE_MODEL])
def test_the_search_carries_on_after_the_models_crash(monkeypatch, method):
    monkeypatch.setattr(model_process, "prove", lambda *_: os.kill(os.getpid(), signal.SIGKILL))
    searches = spy(monkeypatch, time_budget, "search")
    result = solve(example(), Options(LONG, method, max_iterations=5_000))
    assert (result.status, result.value) == (Status.FEASIBLE, 27_920)
    assert codes(result) == ["proof_failed"]
    assert searches[-1] >= 5_000


@pytest.mark.parametrize("threads", [1, 2])
def test_the_time_limit_ends_a_job_whose_models_hang(monkeypatch, threads):
    monkeypatch.setattr(model_process, "prove", lambda *_: threading.Event().wait())
    result = solve(example("airlift-any-fleet"), Options(0.5, threads=threads))
    assert result.status is Status.FEASIBLE


def test_a_model_may_finish_its_proof_in_a_later_turn(monkeypatch):
    monkeypatch.setattr(time_budget, "SEARCH_SECONDS_PER_STOP", 0.001)
    monkeypatch.setattr(time_budget, "_LIKELY_PROOF_SHARE", 0.0)
    searches = spy(monkeypatch, time_budget, "search")
    assert solve(example(), Options(LONG)).status is Status.OPTIMAL
    assert len(searches) >= 2


def searches_beside(monkeypatch, options, *, bound_rises):
    """The seconds and threads of each search, on a clock that skips, beside models that hang."""
    problem, plan = airlift.generate_with_plan(200, 0, Objective.DISTANCE)
    progress, clock, turns = Progress(problem, options, None), Clock(), []
    progress.incumbent.offer(plan, Method.SEARCH)
    clock.now = progress.started

    def skip_to(moment):
        bound, value = progress.bracket
        progress.accept(Bound(bound + bound_rises * (value - bound), Method.ROUTE_MODEL))
        return clock.skip_to(moment)

    monkeypatch.setattr(time_budget, "time", clock)
    monkeypatch.setattr(
        time_budget,
        "search",
        lambda _p, _i, budget, *_: turns.append((skip_to(budget.deadline), budget.threads)),
    )
    monkeypatch.setattr(model_process.ModelProcess, "wait", lambda _, until: skip_to(until))
    monkeypatch.setattr(model_process, "prove", lambda *_: threading.Event().wait())
    time_budget.TimeBudget(progress).auto()
    return turns


@pytest.mark.parametrize(
    ("threads", "gap", "bound_rises", "share"),
    [
        (1, 0.0, 0.05, 0.945),
        (1, 0.01, 0.05, 0.55),
        (2, 0.0, 0.05, 0.7),
        (2, 0.0, 0.3, 0.55),
        (2, 0.01, 0.05, 0.1),
        (2, 0.01, 0.0, 0.71),
    ],
)
def test_on_a_short_budget_the_search_has_one_run_of_what_the_bound_leaves(
    monkeypatch, threads, gap, bound_rises, share
):
    options = Options(200 * 0.05 / threads, threads=threads, gap=gap)
    *_, last = searches_beside(monkeypatch, options, bound_rises=bound_rises)
    assert last == (pytest.approx(share * options.time_limit_seconds, rel=0.06), threads)


def test_time_that_is_too_short_for_a_better_bound_stays_with_the_search(monkeypatch):
    *_, last = searches_beside(monkeypatch, Options(1, threads=2), bound_rises=0.05)
    assert last == (pytest.approx(0.945, rel=0.01), 2)


def test_beyond_the_models_the_first_plan_comes_before_the_bound(monkeypatch):
    monkeypatch.setattr(time_budget, "in_reach", lambda _: False)
    updates = []
    result = solve(airlift.generate(40), Options(LONG, max_iterations=50), updates.append)
    assert updates[0].evaluation.routes
    assert updates[0].lower_bound is None
    assert 0 < result.lower_bound < result.value


class Clock:
    now = 0.0

    def monotonic(self):
        return self.now

    def skip_to(self, moment):
        skipped, self.now = moment - self.now, moment
        return skipped


def standing_with_a_plan_of_20(**fields):
    progress = Progress(problem_of([stop("a", 10)], **fields), Options(), None)
    progress.incumbent.offer((Route(0, (0,)),), Method.SEARCH)
    return progress


@pytest.mark.parametrize("false_bound", [20.001, inf])
def test_a_bound_above_a_valid_plan_is_withdrawn_and_never_taken_as_a_proof(false_bound):
    progress = standing_with_a_plan_of_20()
    progress.accept(Bound(false_bound, Method.ARC_FLOW))
    progress.accept(Bound(20.0, Method.ARC_FLOW))
    result = progress.result()
    assert (result.status, result.lower_bound) == (Status.FEASIBLE, None)
    assert codes(result) == ["bound_withdrawn"]


@pytest.mark.parametrize(("bound", "status"), [(19.999_99, "optimal"), (19.999_9, "feasible")])
def test_optimal_means_within_a_millionth(bound, status):
    progress = standing_with_a_plan_of_20()
    progress.accept(Bound(bound, Method.ROUTE_MODEL))
    assert progress.result().status == status


def test_a_proven_makespan_warns_until_its_distance_is_proven_too():
    progress = standing_with_a_plan_of_20(objective=Objective.MAKESPAN)
    progress.accept(Bound(20.0, Method.ROUTE_MODEL))
    assert progress.result().status is Status.OPTIMAL
    assert codes(progress.result()) == ["tie_break_unproven"]
    assert not progress.finished.is_set()


def beside_a_huge_penalty(penalty):
    progress = Progress(
        problem_of([stop("a", 10), stop("b", 1, 99, penalty=penalty)]), Options(), None
    )
    progress.incumbent.offer((Route(0, (0,)),), Method.SEARCH)
    return progress


@pytest.mark.parametrize("penalty", [1e9, 1e18])
@pytest.mark.parametrize(("travel", "status"), [(19.999_99, "optimal"), (19.999_9, "feasible")])
def test_the_millionth_is_of_the_travel_alone(penalty, travel, status):
    progress, bound = beside_a_huge_penalty(penalty), Value.of(penalty, travel)
    progress.accept(Bound(bound.rounded, Method.ROUTE_MODEL, bound.rest))
    assert progress.result().status == status
    assert progress.finished.is_set() == (status == "optimal")


@pytest.mark.parametrize(
    ("name", "charges"), [("huge-penalty-61", 1e9), ("fewest-vehicles-1e9", 5e9)]
)
def test_a_huge_constant_hides_no_longer_plan(name, charges):
    updates = []
    result = solve(example(f"faults/{name}"), Options(LONG), updates.append)
    assert result.status is Status.OPTIMAL
    assert result.value - charges == pytest.approx(324.6915, abs=1e-3)
    assert all((update.lower_bound or 0) <= result.value for update in updates)


def test_the_search_for_a_partial_plan_ends_once_its_rounds_gain_nothing(monkeypatch):
    searches = spy(monkeypatch, time_budget, "search")
    result = solve(problem_of([stop(f"s{at}", at, 1) for at in range(1, 61)]), Options(LONG))
    assert result.status is Status.INFEASIBLE
    assert result.evaluation.summary.stops_served == 10
    assert 3 <= len(searches) <= 6
    assert result.unimproved_seconds < result.seconds < LONG


WITHIN_A_MEMORY_LIMIT = """
import resource
from dataclasses import replace
from benchmarks import airlift
from combiroute.routing.exact.common.value import Value
from combiroute.routing.model.options import Method, Options
from combiroute.routing.solver import solve

resource.setrlimit(resource.RLIMIT_DATA, (1024 * 2**20,) * 2)
problem = airlift.generate(16)
fleet = [replace(v, count=1, speed=v.speed + i) for v in problem.vehicles for i in range(4)]
result = solve(replace(problem, vehicles=tuple(fleet)), Options(300, Method.ROUTE_MODEL))
print(result.status, *[notice.code for notice in result.warnings])
"""


def test_a_fleet_whose_vehicles_all_differ_is_proven_within_a_memory_limit_of_1024_mb():
    command, root = [sys.executable, "-c", WITHIN_A_MEMORY_LIMIT], CASES.parents[1]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    run = subprocess.run(
        command, cwd=root, env=environment, capture_output=True, text=True, check=False
    )
    assert run.stdout.split() == ["optimal"], run.stderr
