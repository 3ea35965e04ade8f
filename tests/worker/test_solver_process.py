import json
import os
import signal
import sys

import psutil
import pytest

from combiroute.jobs.settings import Settings
from combiroute.worker.solver_process import SolverError, SolverProcess
from tests.support.deployment import (
    airlift_request,
    endless_request,
    quick_request,
    wait_until_gone,
)
from tests.support.stack import wait_until


@pytest.fixture(scope="module")
def solver():
    with SolverProcess(Settings()) as process:
        yield process


def solve(solver, request, *earlier):
    return solver.solve(json.dumps(request).encode(), *earlier)


def first_plan(updates):
    return next(update for update in updates if update.progress["value"] is not None)


def test_one_warm_process_solves_job_after_job(solver):
    solver.wait_ready()
    pid = solver.pid
    for _ in range(2):
        *earlier, final = solve(solver, quick_request())
        assert final.final and not any(update.final for update in earlier)
        assert json.loads(final.result)["status"] == "optimal"
    assert solver.pid == pid


def test_an_idle_solver_has_no_threads_of_blas(solver):
    solver.wait_ready()
    # Its main thread, and the one that listens to the parent.
    wait_until(lambda: psutil.Process(solver.pid).num_threads() == 2, 10)


def test_stop_ends_the_job_with_its_best_plan_and_does_not_touch_the_next(solver):
    updates = solve(solver, endless_request())
    seen = first_plan(updates)
    solver.stop()
    *_, final = updates
    assert final.progress["value"] <= seen.progress["value"]
    *_, following = solve(solver, quick_request())
    assert following.progress["gap"] == 0


def test_a_solver_that_hangs_is_killed_at_its_time_limit_and_its_plan_delivered(solver):
    updates = solve(solver, airlift_request(60, method="search", time_limit_seconds=2))
    seen = first_plan(updates)
    hung = psutil.Process(solver.pid)
    hung.suspend()
    *_, final = updates
    result = json.loads(final.result)
    assert final.final and result["objective"]["value"] <= seen.progress["value"]
    assert result["warnings"][-1]["code"] == "solver_stopped"
    assert result["solver"]["seconds"] == final.progress["seconds"] >= 2
    wait_until_gone([hung])


def test_a_crash_is_an_error_and_takes_the_forked_children_along(solver):
    updates = solve(solver, airlift_request(40, method="arc_flow", time_limit_seconds=3000))
    next(updates)
    children = wait_until(psutil.Process(solver.pid).children)
    os.kill(solver.pid, signal.SIGKILL)
    with pytest.raises(SolverError, match="signal 9") as crash:
        list(updates)
    assert crash.value.code == "solver_crashed"
    wait_until_gone(children)


def test_a_resumed_job_has_only_the_time_left_and_loses_neither_plan_nor_bound(solver):
    *_, good = solve(solver, airlift_request(60, method="search", max_iterations=3000))
    stored = json.loads(good.result)
    bound = stored["objective"]["lower_bound"] = good.progress["value"] / 2
    request = airlift_request(60, method="search", max_iterations=10**9, time_limit_seconds=3000)

    updates = list(solve(solver, request, json.dumps(stored).encode(), 2999.9))
    for update in updates:
        assert update.progress["value"] <= good.progress["value"]
        assert update.progress["lower_bound"] >= bound
        assert update.progress["seconds"] >= 2999.9
    assert json.loads(updates[-1].result)["status"] == "feasible"


def test_a_proof_survives_an_attempt_that_has_no_time_to_repeat_it(solver):
    *_, proven = solve(solver, quick_request())
    request = quick_request() | {"options": {"method": "search", "time_limit_seconds": 1}}
    *_, final = solve(solver, request, proven.result, 1)
    assert json.loads(final.result)["status"] == "optimal"
    assert final.progress["value"] == final.progress["lower_bound"] == proven.progress["value"]


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the cap.")
def test_a_job_that_needs_more_than_the_solvers_memory_names_the_setting(solver):
    solver.wait_ready()
    cap = psutil.Process(solver.pid).memory_info().data // 2**20 + 100
    request = quick_request()
    request["locations"] += [{"id": f"unused {n}", "x": n, "y": 0} for n in range(5000)]
    size = len(request["locations"])
    request["matrices"] = {"default": {"distances": "MATRIX"}}
    matrix = ",".join([json.dumps([1] * size)] * size)
    with SolverProcess(Settings(solver_memory_mb=cap)) as capped:
        assert capped.wait_ready()
        with pytest.raises(SolverError, match="COMBIROUTE_SOLVER_MEMORY_MB") as refusal:
            list(capped.solve(json.dumps(request).replace('"MATRIX"', f"[{matrix}]").encode()))
    assert refusal.value.code == "memory_limit"
