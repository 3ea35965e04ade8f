"""The API and a worker follow Redis's primary, and say so while they cannot."""

import os
import signal
import time
from contextlib import ExitStack, contextmanager

import pytest

from combiroute.jobs.queue import JobQueue
from combiroute.jobs.settings import Settings
from combiroute.jobs.store import JobStore
from tests.support.deployment import Api, Worker, endless_request, quick_request
from tests.support.replication import Pair, Sentinel
from tests.support.stack import wait_until


@pytest.fixture
def pair(tmp_path_factory):
    with Pair(tmp_path_factory.mktemp("pair")) as running:
        yield running


@contextmanager
def roles(folder, url):
    settings = {"redis_url": url, "heartbeat_file": folder / "beat"}
    with ExitStack() as stack:
        worker = stack.enter_context(Worker(folder / "worker.log", **settings))
        api = stack.enter_context(Api(folder / "api.log", api_processes=1, **settings))
        worker.ready()
        assert api.solve(quick_request())["status"] == "optimal"
        yield api, worker


def assert_recovers(api):
    wait_until(lambda: api.call("GET", "/readyz").status == 200)
    assert api.solve(quick_request())["status"] == "optimal"


def test_both_roles_are_unready_on_a_demoted_primary_and_follow_the_address(pair, tmp_path):
    with roles(tmp_path, pair.url) as (api, _):
        pair.switch_over()
        refusal = api.call("GET", "/readyz")
        assert (refusal.status, "replica" in refusal.json()["detail"]) == (503, True)
        assert api.call("POST", "/v1/jobs", quick_request()).status == 503
        assert api.call("GET", "/v1/jobs").status == 503
        logged = api.events(refusal.json()["detail"])[0]
        assert logged["request_id"] == refusal.json()["request_id"]
        assert "not the primary" in logged["cause"]
        (tmp_path / "beat").unlink()
        time.sleep(1.5)
        assert not (tmp_path / "beat").exists()

        pair.point_at_primary()
        assert_recovers(api)
        wait_until((tmp_path / "beat").exists)

        job = api.submit(endless_request())
        wait_until(lambda: api.job(job)["progress"])
        pair.switch_over()
        pair.point_at_primary()
        wait_until(lambda: api.call("GET", "/readyz").status == 200)
        assert api.call("POST", f"/v1/jobs/{job}/cancel").json()["attempts"] == 1
        assert_recovers(api)


def test_both_roles_follow_sentinel_away_from_a_frozen_primary(pair, tmp_path):
    with Sentinel(tmp_path, pair, 1000) as sentinel, roles(tmp_path, sentinel.url) as (api, worker):
        pair.wait_for_replica()
        os.kill(pair.primary.pid, signal.SIGSTOP)
        sentinel.wait_for_promotion()
        assert_recovers(api)
        assert len(api.get("/v1/jobs?status=succeeded")["jobs"]) == 2

        sentinel.kill()
        time.sleep(1.1)
        assert_recovers(api)
    assert "s3cret" not in api.output() + worker.output()


def test_a_primary_that_sentinel_has_replaced_is_left_though_it_still_takes_writes(pair, tmp_path):
    with Sentinel(tmp_path, pair, 60_000) as sentinel:
        store = JobStore(Settings(sentinel.url))
        store.ping()
        sentinel.order_failover()
        sentinel.wait_for_promotion()
        time.sleep(1.1)
        job = store.submit(b"{}")
        assert pair.replica.client.info("replication")["role"] == "master"
        assert pair.primary.client.exists(f"combiroute:job:{job.id}")


def test_a_process_that_only_reads_leaves_a_demoted_primary_too(pair):
    reader = JobStore(Settings(pair.url))
    assert reader.get("0" * 32) is None
    pair.switch_over()
    pair.point_at_primary()
    pair.replica.client.replicaof("127.0.0.1", pair.replica.port)  # It hears nothing more.
    job = JobStore(Settings(pair.url)).submit(b"{}")
    assert wait_until(lambda: reader.get(job.id)) == job


def test_what_the_replica_never_got_is_lost_but_a_lost_claim_cannot_write(pair):
    settings = Settings(pair.url)
    store, queue = JobStore(settings), JobQueue(settings, "worker")
    kept = store.submit(b"{}")
    pair.wait_for_replica()
    pair.replica.client.replicaof("no", "one")
    lost_claim, lost = queue.claim(), store.submit(b"[]", idempotency_key="k")
    pair.primary.kill()
    pair.swap()
    pair.point_at_primary()

    assert store.get(lost.id) is None
    assert store.submit(b"[]", idempotency_key="k").id != lost.id
    assert queue.claim().job_id == lost_claim.job_id == kept.id
    assert not queue.renew(lost_claim, 1)
