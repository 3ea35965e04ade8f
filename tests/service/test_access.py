from concurrent.futures import ThreadPoolExecutor

import pytest

from combiroute.service.examples import REQUEST
from tests.support.stack import Client, Stack

KEYS = ("first-secret", "second-secret", "third-secret", "fourth-secret")


@pytest.fixture(scope="module")
def keyed(tmp_path_factory):
    settings = {
        "api_keys": ",".join(KEYS),
        "max_queued_jobs_per_key": 3,
        "callback_hosts": "127.0.0.1:1",
        "callback_secret": "whsec_" + "A" * 32,
        "cors_origins": "https://app.example",
        "log_level": "debug",
    }
    with Stack(tmp_path_factory.mktemp("keyed"), workers=0, **settings) as running:
        yield running


@pytest.mark.parametrize(
    "header", [None, "Bearer", "Bearer first", "Bearer first-secret2", "Basic x", "Bearer é"]
)
def test_a_call_without_a_valid_key_is_refused(keyed, header):
    headers = {"Authorization": header} if header else {}
    for call in ("GET /v1/jobs", "POST /v1/jobs", "POST /v1/evaluate", "GET /metrics"):
        reply = Client(keyed.url).call(*call.split(), headers=headers)
        assert (reply.status, reply.headers["WWW-Authenticate"]) == (401, "Bearer")


@pytest.mark.parametrize("path", ["/healthz", "/readyz", "/openapi.json", "/docs"])
def test_probes_and_docs_need_no_key(keyed, path):
    assert Client(keyed.url).call("GET", path).status == 200


def test_only_vroom_takes_a_key_without_bearer_and_its_probe_needs_none(keyed):
    stranger, bare = Client(keyed.url), {"Authorization": KEYS[0]}
    assert stranger.call("POST", "/vroom", {}).status == 401
    assert stranger.call("POST", "/vroom", {}, {"Authorization": "wrong"}).status == 401
    assert stranger.call("POST", "/vroom", {}, bare).status == 400
    assert stranger.call("GET", "/v1/jobs", headers=bare).status == 401
    assert stranger.call("GET", "/vroom/health").status == 200


def test_a_listed_origin_needs_a_key_but_not_for_its_preflight(keyed):
    stranger, origin = Client(keyed.url), {"Origin": "https://app.example"}
    preflight = stranger.call(
        "OPTIONS", "/v1/jobs", None, origin | {"Access-Control-Request-Method": "POST"}
    )
    assert preflight.status == 204
    assert "Authorization" in preflight.headers["Access-Control-Allow-Headers"]
    refusal = stranger.call("GET", "/v1/jobs", headers=origin)
    assert (refusal.status, refusal.headers["Access-Control-Allow-Origin"]) == (
        401,
        origin["Origin"],
    )
    other = keyed.call("GET", "/v1/jobs", headers={"Origin": "https://other.example"})
    assert "Access-Control-Allow-Origin" not in other.headers and other.headers["Vary"] == "Origin"


def test_a_key_sees_only_its_own_jobs(keyed):
    job_id, other = keyed.submit(REQUEST), Client(keyed.url, KEYS[1])
    for call in ("GET ", "GET ?wait=1", "GET /result", "GET /request", "POST /cancel", "DELETE "):
        method, tail = call.split(" ")
        assert other.call(method, f"/v1/jobs/{job_id}{tail}").status == 404
    assert job_id not in [job["id"] for job in other.get("/v1/jobs")["jobs"]]
    assert keyed.job(job_id)["status"] == "queued"


def test_keys_are_never_logged(keyed):
    keyed.get(f"/v1/jobs?key={KEYS[0]}")
    Client(keyed.url, "wrong-secret").call("GET", "/v1/jobs")
    assert keyed.events("request")[-1]["status"] == 401
    assert "-secret" not in keyed.output()


def test_an_idempotency_key_gives_one_job_for_one_body_and_one_owner(keyed):
    client, header = Client(keyed.url, KEYS[2]), {"Idempotency-Key": "order 17"}
    with ThreadPoolExecutor(8) as pool:
        (job_id,) = set(pool.map(lambda _: client.submit(REQUEST, header), range(8)))
    assert client.call("POST", "/v1/jobs", REQUEST | {"name": "Other"}, header).status == 409
    assert [job["id"] for job in client.get("/v1/jobs")["jobs"]] == [job_id]
    assert Client(keyed.url, KEYS[1]).submit(REQUEST, header) != job_id


def test_a_full_queue_asks_the_client_to_come_back(keyed):
    client = Client(keyed.url, KEYS[3])
    replies = [client.call("POST", "/v1/jobs", REQUEST) for _ in range(4)]
    assert [reply.status for reply in replies] == [202, 202, 202, 429]
    assert int(replies[-1].headers["Retry-After"]) > 0


def test_a_callback_goes_only_to_a_listed_host(keyed):
    """With no worker, nothing is ever sent."""
    request = REQUEST | {"callback_url": "http://127.0.0.1:2/done", "nme": ""}
    errors = keyed.call("POST", "/v1/jobs", request).json()["errors"]
    assert [fault["pointer"] for fault in errors] == ["/callback_url", "/nme"]
    keyed.submit(REQUEST | {"callback_url": "http://127.0.0.1:1/done"})


def test_with_keys_any_host_name_will_do(keyed):
    assert keyed.call("GET", "/v1/jobs", headers={"Host": "other.test"}).status == 200


@pytest.mark.parametrize(
    ("host", "origin", "status"),
    [
        ("localhost:8000", None, 202),
        ("localhost:8000", "http://localhost:8000", 202),
        ("[::1]:8000", "http://[::1]:8000", 202),
        ("Routes.test:8000", None, 202),
        ("127.0.0.1:8000", "https://routes.test", 202),
        ("other.test:8000", None, 403),
        ("other.test:8000", "http://other.test:8000", 403),
        ("localhost.other.test", None, 403),
        ("localhost:8000", "http://other.test", 403),
        ("localhost:8000", "http://localhost:3000", 403),
        ("localhost:8000", "null", 403),
    ],
)
def test_without_keys_a_foreign_page_cannot_drive_the_service(idle, host, origin, status):
    headers = {"Host": host} | ({"Origin": origin} if origin else {})
    assert idle.call("POST", "/v1/jobs", REQUEST, headers).status == status


def test_a_probe_may_use_any_host_name(idle):
    assert idle.call("GET", "/readyz", headers={"Host": "pod.test"}).status == 200
