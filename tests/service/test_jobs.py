import gzip
import json
from concurrent.futures import ThreadPoolExecutor, as_completed

import pytest
from prometheus_client.parser import text_string_to_metric_families

from combiroute.service.examples import REQUEST
from tests.support.stack import wait_until

TEXT = json.dumps(REQUEST, indent=3).encode()
GZIP = {"Content-Encoding": "gzip"}
ENDLESS = REQUEST | {"options": {"method": "search", "time_limit_seconds": 600, "threads": 1}}


def metrics(stack):
    families = text_string_to_metric_families(stack.call("GET", "/metrics").body.decode())
    return {
        (sample.name, *sample.labels.values()): sample.value
        for family in families
        for sample in family.samples
    }


def assert_problem(reply, status):
    assert (reply.status, reply.headers["Content-Type"]) == (status, "application/problem+json")
    problem = reply.json()
    assert (problem["status"], problem["request_id"]) == (status, reply.headers["X-Request-Id"])
    return problem


def test_a_job_can_be_read_canceled_and_deleted(idle):
    reply = idle.call("POST", "/v1/jobs", TEXT)
    job, path = reply.json(), reply.headers["Location"]
    assert (reply.status, path) == (202, f"/v1/jobs/{job['id']}")
    assert (job["status"], job["name"], job["progress"]) == ("queued", "Two villages", None)
    assert idle.call("GET", f"{path}/request").body == TEXT
    assert_problem(idle.call("GET", f"{path}/result"), 409)
    assert idle.call("POST", f"{path}/cancel").json()["status"] == "canceled"
    assert idle.call("DELETE", path).status == 204
    for method, tail in (("GET", ""), ("GET", "/result"), ("GET", "/request"), ("DELETE", "")):
        assert_problem(idle.call(method, path + tail), 404)


def test_the_best_plan_is_readable_while_running_and_after_cancel(stack):
    job_id = stack.submit(ENDLESS)
    wait_until(lambda: (stack.job(job_id)["progress"] or {}).get("value"), 600)
    assert stack.result(job_id)["objective"]["value"] == 120
    assert stack.call("POST", f"/v1/jobs/{job_id}/cancel").json()["status"] == "canceled"
    assert stack.result(job_id)["routes"][0]["stops"] == ["east", "north"]


def test_jobs_are_listed_newest_first_in_pages_and_by_status(idle):
    first, second, third = (idle.submit(REQUEST) for _ in range(3))
    idle.call("POST", f"/v1/jobs/{second}/cancel")
    page = idle.get("/v1/jobs?limit=2")
    assert [job["id"] for job in page["jobs"]] == [third, second]
    assert idle.get(f"/v1/jobs?cursor={page['next_cursor']}")["jobs"][0]["id"] == first
    assert idle.get("/v1/jobs?status=canceled")["jobs"][0]["id"] == second


@pytest.mark.parametrize(
    "query", ["?limit=0", "?limit=x", "?status=done", "?cursor=x", "/x?wait=-1", "/x?wait=nan"]
)
def test_a_bad_parameter_is_named(idle, query):
    (fault,) = assert_problem(idle.call("GET", f"/v1/jobs{query}"), 422)["errors"]
    assert f"?{fault['pointer'][1:]}=" in query


def test_long_polls_leave_a_thread_free_and_end_with_the_job(idle):
    path = f"/v1/jobs/{idle.submit(REQUEST)}"
    with ThreadPoolExecutor(4) as pool:
        polls = [pool.submit(idle.call, "GET", f"{path}?wait=1000") for _ in range(4)]
        turned_away = next(as_completed(polls)).result()
        assert turned_away.headers["Retry-After"] == "1"
        idle.call("POST", f"{path}/cancel")
        statuses = sorted(poll.result().json()["status"] for poll in polls)
    assert statuses == ["canceled", "canceled", "canceled", "queued"]
    assert "Retry-After" not in idle.call("GET", f"/v1/jobs/{idle.submit(TEXT)}?wait=0.01").headers


@pytest.mark.parametrize(
    ("body", "headers"),
    [
        (TEXT.decode().encode("utf-16"), {"Content-Type": "application/json; charset=utf-16"}),
        (TEXT.decode().encode("utf-8-sig"), {}),
        (gzip.compress(TEXT), GZIP),
        (gzip.compress(TEXT[:9]) + gzip.compress(TEXT[9:]), GZIP),
    ],
    ids=["utf-16", "bom", "gzip", "gzip in two members"],
)
def test_an_encoded_body_is_stored_as_plain_utf8(idle, body, headers):
    assert idle.call("GET", f"/v1/jobs/{idle.submit(body, headers)}/request").body == TEXT


def chunked(body):
    return b"%x\r\n%s\r\n0\r\n\r\n" % (len(body), body), {"Transfer-Encoding": "chunked"}


def test_a_body_may_be_exactly_as_large_as_the_limit(idle):
    body = TEXT.ljust(100_000)
    for sent in ((body, {}), (gzip.compress(body), GZIP), chunked(body)):
        assert idle.call("POST", "/v1/jobs", *sent).status == 202


REFUSALS = {
    "broken": (b'{"stops": [', {}, 400, "line 1"),
    "empty": (b"", {}, 400, "empty"),
    "deep": (b"[" * 50_000, {}, 400, "line 1"),
    "not gzip": (TEXT, GZIP, 400, "gzip"),
    "cut gzip": (gzip.compress(TEXT)[:-9], GZIP, 400, "gzip"),
    "large": (TEXT.ljust(100_001), {}, 413, "100,000 bytes"),
    "larger than any socket buffer": (TEXT.ljust(2**25), {}, 413, "100,000 bytes"),
    "large unpacked": (gzip.compress(TEXT.ljust(10**7)), GZIP, 413, "100,000 bytes"),
    "large in chunks": (*chunked(TEXT.ljust(100_001)), 413, "100,000 bytes"),
    "form": (TEXT, {"Content-Type": "text/plain"}, 415, "application/json"),
    "brotli": (TEXT, {"Content-Encoding": "br"}, 415, "gzip"),
    "not an object": (b"[]", {}, 422, "object"),
    "repeated key": (b'{"name": "a", "name": "b"}', {}, 422, "/name"),
    "many stops": (REQUEST | {"stops": [{}] * 51}, {}, 422, "limit is 50"),
    "callback": (REQUEST | {"callback_url": "http://127.0.0.1/"}, {}, 422, "/callback_url"),
    "long key": (TEXT, {"Idempotency-Key": "k" * 256}, 422, "Idempotency-Key"),
}


@pytest.mark.parametrize("name", REFUSALS)
def test_bad_input_gets_its_status_and_queues_nothing(idle, name):
    body, headers, status, cause = REFUSALS[name]
    before = metrics(idle)["combiroute_jobs_submitted_total",]
    assert cause in assert_problem(idle.call("POST", "/v1/jobs", body, headers), status)["detail"]
    assert metrics(idle)["combiroute_jobs_submitted_total",] == before


def test_a_forced_method_that_cannot_model_a_field_is_refused(idle):
    stops = [{"id": "north", "time_windows": [[0, 10], [50, 60]]}]
    request = REQUEST | {"stops": stops, "options": {"method": "arc_flow"}}
    (fault,) = assert_problem(idle.call("POST", "/v1/jobs", request), 422)["errors"]
    assert fault["pointer"] == "/stops/0/time_windows"


def test_unknown_paths_and_methods_are_problems_too(idle):
    assert_problem(idle.call("GET", "/v2/jobs"), 404)
    reply = idle.call("PUT", "/v1/jobs")
    assert_problem(reply, 405)
    assert {"GET", "POST"} <= set(reply.headers["Allow"].split(", "))


def test_metrics_follow_the_queue_and_the_outcomes(idle):
    before = metrics(idle)
    idle.submit(REQUEST)
    idle.call("POST", f"/v1/jobs/{idle.submit(REQUEST)}/cancel")
    after = metrics(idle)
    for key in (("combiroute_jobs_queued",), ("combiroute_jobs_finished_total", "canceled")):
        assert after[key] == before[key] + 1
    assert after["combiroute_workers_alive",] == after["combiroute_solve_seconds_count",] == 0
    assert after["combiroute_queue_age_seconds",] > 0


def test_the_log_joins_the_request_id_to_the_job_id(idle):
    job_id = idle.submit(REQUEST, {"X-Request-Id": "trace-17"})
    (entry,) = [event for event in idle.events("request") if event["request_id"] == "trace-17"]
    assert (entry["job_id"], entry["status"], entry["path"]) == (job_id, 202, "/v1/jobs")
    replaced = idle.call("GET", "/healthz", headers={"X-Request-Id": "<b>"}).headers["X-Request-Id"]
    assert replaced.isalnum()
