"""format_1.json is a dump of a real store. It is never regenerated: later code must read it."""

import json
import time
from datetime import UTC, datetime
from pathlib import Path

import pytest

from combiroute.jobs.errors import NewerFormatError
from combiroute.jobs.job import FORMAT, JobStatus
from combiroute.jobs.settings import Settings
from combiroute.jobs.store import owner_of
from combiroute.worker.solver_process import SolverProcess

OWNER = owner_of("sample-key")


@pytest.fixture
def sample(server, store):
    """The sample's jobs, by status."""
    dump = json.loads(Path(__file__).with_name("format_1.json").read_text())
    for key, value in dump["strings"].items():
        server.client.set(key, value)
    for key, members in dump["hashes"].items():
        server.client.hset(key, mapping=members)
    for key, members in dump["sorted_sets"].items():
        server.client.zadd(key, members)
    return {job.status: job for job in store.list(OWNER).jobs}


def test_jobs_of_format_1_are_read(sample, store):
    assert sample.keys() == set(JobStatus)
    done = sample["succeeded"]
    assert (done.name, done.attempts, done.progress["value"]) == ("To the corner", 1, 12)
    assert datetime(2026, 1, 1, tzinfo=UTC) < done.created_at < done.started_at < done.finished_at
    assert json.loads(store.result(done.id, OWNER))["objective"]["value"] == 12
    assert sample["failed"].error["code"] == "memory_limit"
    assert store.submit(store.request(done.id, OWNER), OWNER, idempotency_key="order-1") == done


def test_unfinished_jobs_of_format_1_are_finished(sample, server, store, queue):
    server.client.zadd("combiroute:leases", {sample["running"].id: 1}, xx=True)
    server.client.hset("combiroute:clocks", "tended", int((time.time() - 1) * 1e6))
    queue.tend()
    with SolverProcess(Settings()) as solver:
        while claim := queue.claim():
            *_, final = solver.solve(*queue.inputs(claim), claim.spent_seconds)
            queue.finish(claim, final.progress, final.result)
    for status in ("running", "queued"):
        job = store.get(sample[status].id, OWNER)
        assert (job.status, job.progress["value"]) == ("succeeded", 12)


def test_a_job_of_a_newer_format_is_left_for_newer_code(server, store, queue):
    newer, ours = (store.submit(b"{}").id for _ in range(2))
    server.client.hset(f"combiroute:job:{newer}", "format", FORMAT + 1)
    with pytest.raises(NewerFormatError):
        store.get(newer)
    assert queue.claim().job_id == ours
    assert queue.claim() is None
