"""The public Python names."""

import json
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil
import pytest

import combiroute
from tests.support.deployment import airlift_request, endless_request, quick_request, run
from tests.support.stack import environment, free_port

ROOT = Path(__file__).parents[2]
AIRLIFT = json.loads((ROOT / "examples" / "airlift.json").read_text())


class EnoughError(Exception):
    pass


def give_up(progress):
    raise EnoughError


def solver_pids():
    children = psutil.Process().children()
    return {child.pid for child in children if "combiroute.worker.solver_main" in child.cmdline()}


def python(code):
    outcome = run(sys.executable, "-c", code, env=environment(), cwd=ROOT)
    assert (outcome.returncode, outcome.stderr) == (0, "")
    return outcome.stdout


def test_a_second_call_finds_the_solver_warm_even_from_a_thread_that_has_ended():
    seen = []
    with ThreadPoolExecutor(1) as pool:
        result = pool.submit(combiroute.solve, AIRLIFT, on_progress=seen.append).result()
    assert (result["status"], result["objective"]["value"]) == ("optimal", 27920)
    assert seen[-1]["value"] == seen[-1]["lower_bound"] == 27920
    warm = solver_pids()
    assert combiroute.solve(AIRLIFT)["objective"] == result["objective"]
    assert solver_pids() == warm != set()
    assert combiroute.evaluate(AIRLIFT, result["routes"])["routes"] == result["routes"]


def test_calls_at_the_same_time_each_get_their_own_answer():
    requests = [airlift_request(stops, time_limit_seconds=60) for stops in (3, 4, 5, 6)]
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(combiroute.solve, requests))
    assert [result["summary"]["stops_served"] for result in results] == [3, 4, 5, 6]


def test_an_exception_in_the_callback_ends_the_solve_and_spoils_nothing(stack):
    with pytest.raises(EnoughError):
        combiroute.solve(endless_request(), on_progress=give_up)
    assert combiroute.solve(quick_request())["status"] == "optimal"
    with pytest.raises(EnoughError):
        combiroute.solve(
            endless_request() | {"name": "given up"}, url=stack.url, on_progress=give_up
        )
    (job,) = [job for job in stack.get("/v1/jobs")["jobs"] if job["name"] == "given up"]
    assert job["status"] == "canceled"


def test_faults_are_those_of_a_422_here_and_on_a_service(stack):
    request = AIRLIFT | {"objective": "fastest", "stop": []}
    expected = stack.call("POST", "/v1/jobs", request).json()["errors"]
    for url in (None, stack.url):
        with pytest.raises(combiroute.InvalidInput) as caught:
            combiroute.solve(request, url=url)
        assert caught.value.errors == expected
    with pytest.raises(combiroute.InvalidInput, match=r"^/routes/0/vehicle"):
        combiroute.evaluate(AIRLIFT, [{"vehicle": "none", "stops": []}])
    with pytest.raises(RuntimeError, match="Cannot reach"):
        combiroute.solve(AIRLIFT, url=f"http://127.0.0.1:{free_port()}")


def test_numpy_is_taken_and_what_json_cannot_hold_is_named():
    def problem(distances):
        return {
            "locations": [{"id": "depot"}, {"id": "a"}],
            "matrices": {"default": {"distances": distances}},
            "vehicles": [{"id": "van", "start": "depot", "count": np.int64(1)}],
            "stops": ({"id": "a"},),
        }

    routes = [{"vehicle": "van", "stops": ["a"]}]
    assert (
        combiroute.evaluate(problem(np.array([[0, 2], [3, 0]])), routes)["objective"]["value"] == 5
    )
    for distances in (np.array([[0, np.nan], [3, 0]]), [[0, {2}], [3, 0]]):
        with pytest.raises(
            combiroute.InvalidInput, match=r"^/matrices/default/distances/0/1: Must"
        ):
            combiroute.solve(problem(distances))


def test_the_import_is_light_and_a_service_needs_no_solver_here(stack):
    python(f"""
import json, sys, psutil, combiroute
assert dir(combiroute) == ["InvalidInput", "evaluate", "solve"] and "numpy" not in sys.modules
assert combiroute.solve(json.load(open("examples/airlift.json")), url="{stack.url}")["routes"]
assert not {{"numba", "mip", "flask", "celery"}} & sys.modules.keys()
assert not psutil.Process().children()
""")


def test_the_documented_example_prints_what_it_says():
    code, output = re.findall(r"```\w*\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S)[:2]
    assert python(code) == output
