"""Each format_N.json is a dump of a real store. None is ever regenerated: later code reads it."""

import base64
import json
import time
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

import pytest

from combiroute.jobs.errors import NewerFormatError
from combiroute.jobs.job import FORMAT, JobStatus
from combiroute.jobs.settings import Settings
from combiroute.jobs.store import owner_of
from combiroute.worker.solver_process import SolverProcess

OWNER = owner_of("sample-key")


@pytest.fixture(params=range(1, FORMAT + 1))
def version(request):
    return request.param


@pytest.fixture(scope="module")
def solver():
    with SolverProcess(Settings()) as running:
        yield running


@pytest.fixture
def sample(server, store, version):
    """The sample's jobs, by status."""
    dump = json.loads(Path(__file__).with_name(f"format_{version}.json").read_text())
    server.client.mset(dump["strings"])
    for key, value in dump.get("strings_in_base64", {}).items():
        server.client.set(key, base64.b64decode(value))
    for key, members in dump["hashes"].items():
        server.client.hset(key, mapping=members)
    for key, members in dump["sorted_sets"].items():
        server.client.zadd(key, members)
    return {job.status: job for job in store.list(OWNER).jobs}


def test_stored_jobs_are_read(sample, store):
    assert sample.keys() == set(JobStatus)
    done = sample["succeeded"]
    assert (done.name, done.attempts, done.progress["value"]) == ("To the corner", 1, 12)
    assert datetime(2026, 1, 1, tzinfo=UTC) < done.created_at < done.started_at < done.finished_at
    assert json.loads(store.result(done.id, OWNER))["objective"]["value"] == 12
    assert sample["failed"].error["code"] == "memory_limit"
    assert store.submit(store.request(done.id, OWNER), OWNER, idempotency_key="order-1") == done


def test_unfinished_stored_jobs_are_finished(sample, server, store, queue, solver):
    server.client.zadd("combiroute:leases", {sample["running"].id: 1}, xx=True)
    server.client.hset("combiroute:clocks", "tended", int((time.time() - 1) * 1e6))
    queue.tend()
    while claim := queue.claim():
        *_, final = solver.solve(*queue.inputs(claim), claim.spent_seconds)
        queue.finish(claim, final.progress, final.result)
    for status in ("running", "queued"):
        job = store.get(sample[status].id, OWNER)
        assert (job.status, job.progress["value"]) == ("succeeded", 12)
        assert json.loads(store.result(job.id, OWNER))["objective"]["value"] == 12


def test_a_stored_webhook_is_still_due(sample, store, queue):
    callback = queue.next_callback(hold_seconds=600)
    assert callback.job == sample["succeeded"]
    queue.settle_callback(callback, delivered=True)
    assert store.metrics().callbacks_pending == 0


@pytest.mark.parametrize("version", [1])
def test_a_job_of_format_1_takes_its_turn_and_stays_readable_by_its_release(
    sample, server, store, queue
):
    store.submit(b"{}", "another owner")
    claims = {claim.job_id: claim for claim in (queue.claim(), queue.claim())}
    claim = claims[sample["queued"].id]
    for write in (partial(queue.publish, claim, 1), partial(queue.finish, claim)):
        assert write(sample["succeeded"].progress, b"plan")
        assert server.client.get(f"combiroute:job:{claim.job_id}:result") == b"plan"
    assert store.get(claim.job_id, OWNER).format == 1


def test_a_new_job_is_compressed_and_out_of_the_reach_of_format_1_workers(server, store, queue):
    text = b'{"id": "stop"}, ' * 1000
    job = store.submit(text, callback_url="http://127.0.0.1/")
    queue.finish(queue.claim(), {"seconds": 1.0, "gap": None}, text)
    assert store.request(job.id) == store.result(job.id) == text
    for part in ("request", "result"):
        assert server.client.strlen(f"combiroute:job:{job.id}:{part}") < len(text) / 10
    assert job.format > 1 and not server.client.exists("combiroute:callbacks")


def test_a_job_of_a_newer_format_is_left_for_newer_code(server, store, queue):
    newer, ours = (store.submit(b"{}").id for _ in range(2))
    server.client.hset(f"combiroute:job:{newer}", "format", FORMAT + 1)
    with pytest.raises(NewerFormatError):
        store.get(newer)
    assert queue.claim().job_id == ours
    assert queue.claim() is None
