"""Each part of a real deployment is killed, frozen or starved while a solver is at work."""

import base64
import json
import os
import pickle
import signal
import sys
from contextlib import ExitStack

import psutil
import pytest

from tests.support.deployment import (
    Api,
    RedisServer,
    Worker,
    descendants,
    endless_request,
    quick_request,
    wait_until_gone,
)
from tests.support.stack import wait_until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Uses Linux's process controls.")


class Deployment(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self._logs = (folder / f"{number}.log" for number in range(1000))
        self.redis = self.enter_context(RedisServer(folder))
        self._settings = {"redis_url": self.redis.url, "lease_seconds": 3}
        self.start_api()
        self.start_worker()

    def start_api(self):
        self.api = self.enter_context(Api(next(self._logs), api_processes=1, **self._settings))

    def start_worker(self):
        self.worker = self.enter_context(Worker(next(self._logs), **self._settings))

    def solver_of(self, job_id):
        return psutil.Process(self.worker.attempts(job_id)[-1]["solver_pid"])

    def cancel(self, job_id):
        assert self.api.call("POST", f"/v1/jobs/{job_id}/cancel").json()["status"] == "canceled"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with Deployment(tmp_path_factory.mktemp("faults")) as deployment:
        yield deployment


@pytest.fixture
def job(site):
    """A running job that has a plan."""
    site.worker.ready()
    job_id = site.api.submit(endless_request())
    wait_until(lambda: (site.api.job(job_id)["progress"] or {}).get("value"))
    yield job_id
    site.api.call("DELETE", f"/v1/jobs/{job_id}")


def assert_resumes(site, job, before):
    def resumed():
        current = site.api.job(job)
        fresh = current["progress"]["seconds"] > before["progress"]["seconds"]
        started = current["attempts"] > before["attempts"] and site.worker.attempts(job)
        return started and started[-1]["attempt"] == current["attempts"] and fresh and current

    after = wait_until(resumed)
    assert after["status"] == "running"
    assert after["progress"]["value"] <= before["progress"]["value"]
    assert after["started_at"] == before["started_at"]


def assert_unavailable(reply):
    assert reply.status == 503
    assert reply.headers["Retry-After"]


def assert_still_works(site, job):
    site.cancel(job)
    assert site.api.result(job)["status"] == "feasible"
    assert site.api.solve(quick_request())["status"] == "optimal"


def test_a_cancel_stops_even_a_frozen_solver_and_keeps_the_plan(site, job):
    solver = site.solver_of(job)
    solver.suspend()
    assert_still_works(site, job)
    wait_until_gone([solver])


def test_a_job_that_keeps_losing_its_solver_fails_and_those_behind_it_run(site, job):
    behind = site.api.submit(quick_request())
    for _ in range(2):
        before = site.api.job(job)
        site.solver_of(job).kill()
        assert_resumes(site, job, before)
    site.solver_of(job).kill()

    failed = site.api.wait(job)
    assert (failed["status"], failed["error"]["code"]) == ("failed", "solver_crashed")
    assert "3 attempts" in failed["error"]["detail"]
    assert site.api.result(job)["status"] == "feasible"
    assert site.api.wait(behind)["status"] == "succeeded"


def test_a_killed_worker_takes_its_solver_along_and_another_resumes_the_job(site, job):
    before, solvers = site.api.job(job), descendants(site.worker.pid)
    site.worker.kill()
    wait_until_gone(solvers)
    site.start_worker()
    assert_resumes(site, job, before)


def test_a_frozen_worker_loses_its_job_and_cannot_touch_it_when_it_wakes(site, job):
    before, frozen = site.api.job(job), site.worker
    os.kill(frozen.pid, signal.SIGSTOP)
    site.start_worker()
    assert_resumes(site, job, before)
    os.kill(frozen.pid, signal.SIGCONT)
    assert wait_until(lambda: frozen.outcomes(job)) == [None]
    assert site.api.job(job)["status"] == "running"
    assert frozen.stop() == 0


def test_a_killed_api_loses_nothing_and_leaves_nothing(site, job):
    children = descendants(site.api.pid)
    site.api.kill()
    wait_until_gone(children)
    site.start_api()
    assert_still_works(site, job)


def test_a_killed_redis_gives_503_and_then_everything_goes_on(site, job):
    queued = site.api.submit(quick_request())
    site.redis.kill()
    assert_unavailable(site.api.call("POST", "/v1/jobs", quick_request()))
    assert_unavailable(site.api.call("GET", f"/v1/jobs/{job}"))
    assert_unavailable(site.api.call("GET", "/readyz"))
    site.redis.start()
    assert site.api.job(job)["status"] == "running"
    assert_still_works(site, job)
    assert site.api.wait(queued)["status"] == "succeeded"


def test_a_frozen_redis_gives_503_and_costs_no_attempt(site, job):
    os.kill(site.redis.pid, signal.SIGSTOP)
    try:
        # Two timeouts outlast the lease.
        assert_unavailable(site.api.call("GET", f"/v1/jobs/{job}"))
        assert_unavailable(site.api.call("GET", "/readyz"))
    finally:
        os.kill(site.redis.pid, signal.SIGCONT)
    assert_still_works(site, job)
    assert site.api.job(job)["attempts"] == 1


@pytest.fixture
def behind_in_full_redis(site, job):
    """A queued job, after which Redis has no room."""
    queued = site.api.submit(quick_request())
    site.redis.client.config_set("maxmemory", 1)
    yield queued
    site.redis.client.config_set("maxmemory", 0)


def test_a_full_redis_takes_no_job_and_finishes_those_it_has(site, job, behind_in_full_redis):
    refusal = site.api.call("POST", "/v1/jobs", quick_request())
    assert_unavailable(refusal)
    assert "full" in refusal.json()["detail"]
    site.cancel(job)
    assert site.api.wait(behind_in_full_redis)["status"] == "succeeded"
    assert site.api.call("DELETE", f"/v1/jobs/{behind_in_full_redis}").status == 204


@pytest.mark.usefixtures("behind_in_full_redis")
def test_sigterm_hands_the_job_back_to_the_front_even_when_redis_is_full(site, job):
    before = site.api.job(job)
    assert site.worker.stop() == 0
    waiting = site.api.job(job)
    assert waiting["status"] == "queued"
    assert "No worker is alive" in waiting["notice"]
    site.start_worker()
    assert_resumes(site, job, before)


def test_a_disk_that_refuses_writes_gets_no_202_and_loses_no_job(site, job):
    queued = site.api.submit(quick_request())
    site.redis.refuse_writes()
    assert_unavailable(site.api.call("POST", "/v1/jobs", quick_request()))
    site.redis.kill()
    site.redis.start()
    assert site.api.get("/v1/jobs?limit=1")["jobs"][0]["id"] == queued
    assert_still_works(site, job)
    assert site.api.wait(queued)["status"] == "succeeded"


def test_a_message_that_is_not_json_is_dropped_and_the_worker_goes_on(site):
    # An empty task, pickled.
    body = base64.b64encode(pickle.dumps(((), {}, {}))).decode()
    message = {
        "body": body,
        "content-type": "application/x-python-serialize",
        "content-encoding": "binary",
        "headers": {"task": "combiroute.run_next_job", "id": "pickled"},
        "properties": {"body_encoding": "base64", "delivery_tag": "1", "delivery_info": {}},
    }
    site.redis.client.lpush("combiroute:wake", json.dumps(message))
    site.worker.wait_for_output("ContentDisallowed")
    assert site.api.solve(quick_request())["status"] == "optimal"
