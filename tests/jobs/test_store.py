import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from combiroute.jobs.errors import (
    IdempotencyConflictError,
    InvalidCursorError,
    QueueFullError,
    StoreUnavailableError,
)
from combiroute.jobs.job import NO_WORKER, JobStatus
from combiroute.jobs.settings import Settings
from combiroute.jobs.store import JobStore, owner_of
from tests.support.deployment import RedisServer
from tests.support.stack import wait_until

PROGRESS = {"value": 10.0, "lower_bound": 9.0, "gap": 0.1, "seconds": 2.0}


def job_keys(server):
    """All but the keys that belong to the deployment as a whole."""
    shared = {b"clocks", b"metrics", b"wake", b"workers"}
    return {key.removeprefix(b"combiroute:") for key in server.client.scan_iter()} - shared


def test_a_submitted_job_is_read_back_as_it_was_given(store):
    name, request = '"서울" \\ \0 \n', b"\xff\xfe{\0}\0"
    job = store.submit(request, name=name)
    assert (job.name, job.status, job.attempts) == (name, JobStatus.QUEUED, 0)
    assert store.get(job.id) == job
    assert store.request(job.id) == request
    assert store.result(job.id) is None


@pytest.mark.parametrize("words", [0, 2**18])
def test_a_large_request_is_stored_whole(store, words):
    request = random.Random(0).randbytes(2**23) + b'"a",' * words
    assert store.request(store.submit(request).id) == request


def test_another_owner_can_neither_see_nor_change_a_job(store, queue):
    mine, theirs = owner_of("mine"), owner_of("theirs")
    job = store.submit(b"{}", mine)
    queue.publish(queue.claim(), 0, PROGRESS, b"plan")
    for operation in (store.get, store.request, store.result, store.cancel, store.delete):
        assert not operation(job.id, theirs)
    assert store.list(theirs).jobs == []
    assert store.get(job.id, mine).status is JobStatus.RUNNING


def test_an_id_cannot_name_another_kind_of_key(store):
    job = store.submit(b"{}")
    assert store.get(f"{job.id}:request") is None
    assert not store.delete(f"{job.id}:request")


def test_one_idempotency_key_sent_many_times_at_once_makes_one_job(store):
    with ThreadPoolExecutor(8) as pool:
        jobs = list(pool.map(lambda _: store.submit(b"{}", idempotency_key="k"), range(16)))
    assert len({job.id for job in jobs}) == store.metrics().queued == 1


def test_an_idempotency_key_is_tied_to_its_body_and_its_owner(store):
    first = store.submit(b"{}", idempotency_key="k")
    with pytest.raises(IdempotencyConflictError):
        store.submit(b"[]", idempotency_key="k")
    assert store.submit(b"[]", "other", idempotency_key="k").id != first.id


def test_a_full_store_still_answers_a_repeat(store, server):
    first = store.submit(b"{}", idempotency_key="k")
    server.client.config_set("maxmemory", 1)
    store.ping()
    assert store.submit(b"{}", idempotency_key="k") == first
    with pytest.raises(IdempotencyConflictError):
        store.submit(b"[]", idempotency_key="k")
    with pytest.raises(StoreUnavailableError, match="full"):
        store.submit(b"{}", idempotency_key="another")


def test_the_queue_is_capped_by_owner_and_overall_but_a_repeat_is_still_answered(settings, queue):
    store = JobStore(replace(settings, max_queued_jobs=3, max_queued_jobs_per_key=2))
    first = store.submit(b"{}", "a", idempotency_key="k")
    store.submit(b"{}", "a")
    with pytest.raises(QueueFullError, match="Your queued jobs"):
        store.submit(b"{}", "a")
    store.submit(b"{}", "b")
    with pytest.raises(QueueFullError, match="limit of 3 jobs"):
        store.submit(b"{}", "b")
    assert store.submit(b"{}", "a", idempotency_key="k").id == first.id
    queue.claim()
    assert store.submit(b"{}", "a").status is JobStatus.QUEUED


def test_pages_list_each_job_once_newest_first_while_jobs_come_and_go(store):
    ids = [store.submit(b"{}").id for _ in range(6)][::-1]
    first = store.list(limit=3)
    store.submit(b"{}")
    store.delete(ids[2])
    second = store.list(limit=3, cursor=first.next_cursor)
    assert [job.id for job in first.jobs + second.jobs] == ids
    assert second.next_cursor is None


def test_a_list_can_be_narrowed_to_one_status(store, queue):
    running, canceled, queued = (store.submit(b"{}").id for _ in range(3))
    queue.claim()
    store.cancel(canceled)
    listed = {status: [job.id for job in store.list(status=status).jobs] for status in JobStatus}
    expected = {"queued": [queued], "running": [running], "canceled": [canceled]}
    assert listed == expected | {"succeeded": [], "failed": []}


@pytest.mark.parametrize("cursor", ["", "-1", "inf", "1e3", "9" * 40, "\u0663"])
def test_a_made_up_cursor_is_refused(store, cursor):
    with pytest.raises(InvalidCursorError):
        store.list(cursor=cursor)


def test_everyone_who_waits_for_a_job_is_woken_by_its_end(store, server):
    job, many = store.submit(b"{}"), 120  # more than redis-py's pool holds by default
    with ThreadPoolExecutor(many) as pool:
        waits = [pool.submit(store.wait, job.id, seconds=120) for _ in range(many)]
        wait_until(lambda: server.client.info("clients")["blocked_clients"] == many)
        store.cancel(job.id)
        assert [wait.result(60).status for wait in waits] == [JobStatus.CANCELED] * many


def test_a_poll_is_answered_after_its_connection_and_the_scripts_are_lost(store, server):
    job = store.submit(b"{}")
    for lose in (
        lambda: server.client.client_kill_filter(_type="normal"),
        server.client.script_flush,
    ):
        assert store.get(job.id) == job
        lose()
        assert store.get(job.id) == job


def test_a_wait_that_runs_out_gives_the_job_as_it_is(store):
    assert store.wait(store.submit(b"{}").id, seconds=0.05).status is JobStatus.QUEUED


def test_a_job_says_so_while_no_worker_is_alive(store, queue):
    job = store.submit(b"{}")
    assert job.notice == NO_WORKER
    queue.tend()
    assert store.get(job.id).notice is None
    queue.sign_off()
    assert store.get(job.id).notice == NO_WORKER
    assert store.cancel(job.id).notice is None


def test_deleting_a_job_erases_all_of_its_data(store, queue, server):
    job = store.submit(b"{}", idempotency_key="k", callback_url="http://127.0.0.1/")
    claim = queue.claim()
    queue.publish(claim, 0, PROGRESS, b"plan")
    assert store.delete(job.id)
    assert not queue.publish(claim, 0, PROGRESS, b"plan")
    assert job_keys(server) == {f"job:{job.id}:ended".encode()}
    assert server.client.ttl(f"combiroute:job:{job.id}:ended") != -1


def test_a_job_expires_only_once_it_has_ended_and_takes_its_indexes_along(settings, queue, server):
    store = JobStore(replace(settings, retention_seconds=0.05))
    job = store.submit(b"{}", idempotency_key="k")
    claim = queue.claim()
    queue.publish(claim, 0, PROGRESS, b"plan")
    assert {server.client.ttl(key) for key in server.client.scan_iter()} == {-1}

    queue.finish(claim, PROGRESS, b"plan")
    wait_until(lambda: store.get(job.id) is None)
    assert store.list().jobs == []
    wait_until(lambda: not queue.tend() and job_keys(server) <= {f"job:{job.id}:ended".encode()})


def test_an_ended_job_is_kept_for_seven_days(store, server):
    job = store.cancel(store.submit(b"{}").id)
    expires = server.client.expiretime(f"combiroute:job:{job.id}")
    assert expires - job.finished_at.timestamp() == pytest.approx(7 * 24 * 3600, abs=2)


def test_metrics_are_the_same_from_any_process(settings, store, queue):
    *_, canceled, _ = (store.submit(b"{}").id for _ in range(4))
    queue.tend()
    queue.finish(queue.claim(), PROGRESS, b"plan")
    queue.claim()
    store.cancel(canceled)
    counts = JobStore(settings).metrics()
    assert (counts.submitted, counts.queued, counts.running, counts.workers_alive) == (4, 1, 1, 1)
    assert counts.outcomes == {"succeeded": 1, "failed": 0, "canceled": 1}
    assert counts.oldest_queued_seconds > 0
    seconds = dict(counts.solve_seconds.buckets)
    assert (seconds["1.0"], seconds["2.5"], seconds["+Inf"], counts.gap.sum) == (0, 1, 1, 0.1)


def test_a_store_that_keeps_running_on_a_failed_disk_takes_no_more_jobs(tmp_path):
    with RedisServer(tmp_path, "--appendfsync", "everysec") as server:
        store = JobStore(Settings(redis_url=server.url))
        job = store.submit(b"{}")
        server.refuse_writes()
        server.client.set("any", "write")
        wait_until(lambda: server.client.info("persistence")["aof_last_write_status"] == "err")
        with pytest.raises(StoreUnavailableError, match="cannot write to its disk"):
            store.submit(b"{}")
        assert store.request(job.id) == b"{}"
        server.kill()
