import json
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from tests.support import vroom_judge
from tests.support.stack import Stack, wait_until
from tests.support.vroom_requests import FEATURES, random_request, with_some_features

PATHS = ["/vroom", "/vroom/optimization", "/vroom/vroom/v0"]
SMALL = random_request(1, 4, 1, {"loads", "windows"})


def post(stack, request, path="/vroom"):
    reply = stack.call("POST", path, request)
    assert reply.status == 200, reply.body
    return reply.json()


@pytest.fixture(scope="module")
def idle(tmp_path_factory):
    """No workers, so a client waits for ever. There is room for one such client."""
    settings = {"api_processes": 1, "api_threads": 2, "max_stops": 10, "max_body_bytes": 10_000}
    with Stack(tmp_path_factory.mktemp("idle"), workers=0, api_keys="k", **settings) as running:
        yield running


@pytest.mark.parametrize("path", PATHS)
def test_each_path_gives_vrooms_own_answer(stack, path):
    found = post(stack, SMALL | {"options": {"l": 60}}, path)
    assert vroom_judge.comparable(found) == vroom_judge.comparable(vroom_judge.solve(SMALL))
    assert found["summary"]["computing_times"].keys() == {"loading", "solving", "routing"}


@pytest.mark.parametrize("seed", range(30))
def test_vrooms_plan_mode_accepts_the_answer_and_values_it_the_same(stack, seed):
    if seed < 5:
        request = random_request(seed, 16, 3, FEATURES)
    else:
        request = with_some_features(seed, 4 + seed % 12)
    ours = post(stack, request | {"options": {"l": 0.15, "t": 1}})
    assert ours["routes"] or not vroom_judge.solve(request)["routes"]
    assert vroom_judge.disagreement(request, ours) is None


def line(jobs, **vehicle):
    """Job n is at place n, and the places are 100 s apart."""
    places = range(len(jobs) + 1)
    return {
        "vehicles": [{"id": 1, "start_index": 0, "end_index": 0, **vehicle}],
        "jobs": [job | {"id": n, "location_index": n} for n, job in enumerate(jobs, 1)],
        "matrix": [[100 * abs(a - b) for b in places] for a in places],
        "options": {"l": 60},
    }


@pytest.mark.parametrize(
    ("jobs", "left_out"),
    [
        ([{"delivery": [1]}] * 3 + [{"delivery": [3], "priority": 1}], [1, 2, 3]),
        ([{"delivery": [3]}] + [{"delivery": [1]}] * 2, [1]),
        ([{"delivery": [3], "priority": 100}] * 2, [2]),
        ([{"delivery": [1], "priority": 33}] * 3 + [{"delivery": [3], "priority": 100}], [1, 2, 3]),
        ([{"delivery": [4]}], [1]),
    ],
)
def test_priority_comes_before_tasks_and_tasks_before_cost(stack, jobs, left_out):
    found = post(stack, line(jobs, capacity=[3], costs={"fixed": 4_000_000_000}))
    assert [task["id"] for task in found["unassigned"]] == left_out


def test_the_plan_is_no_worse_than_the_steps_that_it_began_with(stack):
    request = random_request(3, 40, 3, {"loads", "windows", "shipments"})
    theirs = vroom_judge.solve(request)
    ours = post(stack, vroom_judge.pinned(request, theirs) | {"options": {"l": 0}})
    assert vroom_judge.rank(ours) <= vroom_judge.rank(theirs)


def test_vehicles_may_share_an_id(stack):
    request = line([{}, {}], max_tasks=1)
    request["vehicles"] *= 2
    assert [route["vehicle"] for route in post(stack, request)["routes"]] == [1, 1]


@pytest.mark.parametrize("path", PATHS)
def test_health_is_an_empty_200_without_a_key(idle, path):
    reply = idle.call("GET", f"{path}/health", headers={"Authorization": ""})
    assert (reply.status, reply.body) == (200, b"")


@pytest.mark.parametrize(
    ("body", "headers", "status", "code", "words"),
    [
        (b"{", {}, 400, 2, "Not valid JSON"),
        ([], {}, 400, 2, "Must be an object"),
        (SMALL | {"jobs": [{"id": 1}]}, {}, 400, 2, "/jobs/0/location"),
        (SMALL | {"jobs": [{}] * 11}, {}, 413, 4, "11 tasks"),
        (SMALL | {"padding": " " * 10_000}, {}, 413, 4, "10,000 bytes"),
        (SMALL, {"Authorization": "wrong"}, 401, 2, "key"),
        (SMALL, {"Content-Type": "text/plain"}, 415, 2, "application/json"),
        (
            {"vehicles": [{"id": 1, "end": [1, 1]}], "jobs": [{"id": 1, "location": [1, 2]}]},
            {"Authorization": "k"},
            500,
            3,
            "--map",
        ),
    ],
)
def test_errors_have_vrooms_codes(idle, body, headers, status, code, words):
    reply = idle.call("POST", "/vroom", body, headers)
    assert (reply.status, reply.headers["Content-Type"]) == (status, "application/json")
    assert reply.json().keys() == {"code", "error"}
    assert reply.json()["code"] == code and words in reply.json()["error"]


def start_waiting(idle):
    connection = HTTPConnection(urlsplit(idle.url).netloc, timeout=60)
    headers = {"Content-Type": "application/json", "Authorization": "k"}
    connection.request("POST", "/vroom", json.dumps(SMALL), headers)
    (job,) = wait_until(lambda: idle.get("/v1/jobs?status=queued")["jobs"])
    return connection, job["id"]


def test_a_job_that_is_canceled_from_elsewhere_ends_the_wait(idle):
    connection, job_id = start_waiting(idle)
    idle.call("POST", f"/v1/jobs/{job_id}/cancel")
    reply = connection.getresponse()
    assert (reply.status, json.load(reply)["code"]) == (500, 1)
    connection.close()


def test_the_job_is_canceled_when_its_client_leaves(idle):
    connection, job_id = start_waiting(idle)
    crowded = idle.call("POST", "/vroom", SMALL)
    assert (crowded.status, crowded.json()["code"]) == (503, 1)
    assert "Retry-After" in crowded.headers
    connection.close()
    assert idle.wait(job_id)["status"] == "canceled"
