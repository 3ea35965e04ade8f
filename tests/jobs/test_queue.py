import time
from dataclasses import replace

import pytest

from combiroute.jobs.job import JobStatus
from combiroute.jobs.queue import MAX_CALLBACK_TRIES, JobQueue
from tests.support.stack import wait_until

PROGRESS = {"value": 10.0, "lower_bound": None, "gap": None, "seconds": 2.0}
CRASH = {"code": "solver_crashed", "detail": "it crashed."}


def tend_after(server, queue, silent_seconds):
    """Runs the upkeep as if the one before had been that long ago."""
    server.client.hset("combiroute:clocks", "tended", int((time.time() - silent_seconds) * 1e6))
    return queue.tend()


def end_lease(server, claim):
    server.client.zadd("combiroute:leases", {claim.job_id: 1}, xx=True)


def test_jobs_are_claimed_oldest_first_and_only_once(store, queue):
    ids = [store.submit(b"{}").id for _ in range(3)]
    assert [queue.claim().job_id for _ in ids] == ids
    assert queue.claim() is None


def test_owners_take_turns_and_each_keeps_its_order(store, queue):
    many = [store.submit(b"{}", "many").id for _ in range(5)]
    assert queue.claim().job_id == many[0]
    few = [store.submit(b"{}", "few").id for _ in range(2)]
    order = [few[0], many[1], few[1], *many[2:]]
    assert [queue.claim().job_id for _ in order] == order


def test_sending_one_job_at_a_time_wins_no_extra_turn(store, queue):
    many = {store.submit(b"{}", "many").id for _ in range(9)}
    waiting, claimed = dict.fromkeys("ab"), []
    for _ in range(9):
        for owner, job_id in waiting.items():
            if job_id is None or job_id in claimed:
                waiting[owner] = store.submit(b"{}", owner).id
        claimed.append(queue.claim().job_id)
    assert len(many.intersection(claimed)) == 3


def test_a_stage_shows_only_while_its_attempt_is_at_it(store, queue):
    job = store.submit(b"{}")
    first = queue.claim()
    queue.set_stage(first, "fetching_roads")
    assert store.get(job.id).stage == "fetching_roads"
    queue.hand_back(first, 0)
    assert store.get(job.id).stage is None
    queue.claim()
    queue.set_stage(first, "fetching_roads")
    assert store.get(job.id).stage is None


def test_a_reaped_job_goes_first_and_keeps_its_plan_and_its_clock(server, store, queue):
    job = store.submit(b"request")
    store.submit(b"later")
    lost = queue.claim()
    queue.publish(lost, 2.5, PROGRESS, b"plan")
    assert tend_after(server, queue, 1) == {}
    end_lease(server, lost)
    assert tend_after(server, queue, 1) == {job.id: JobStatus.QUEUED}
    again = queue.claim()
    assert (again.job_id, again.attempt, again.spent_seconds) == (job.id, 2, 2.5)
    assert queue.inputs(again) == (b"request", b"plan")


def test_leases_start_afresh_after_redis_has_been_away(server, store, queue):
    store.submit(b"{}")
    claim = queue.claim()
    end_lease(server, claim)
    assert tend_after(server, queue, 3600) == {}
    assert tend_after(server, queue, 1) == {}
    assert queue.holds(claim)


@pytest.mark.parametrize("overtaken_by", ["another worker", "a cancel", "its own finish"])
def test_a_stale_claim_can_write_nothing(server, store, queue, overtaken_by):
    job = store.submit(b"{}")
    stale = queue.claim()
    queue.publish(stale, 1, PROGRESS, b"plan")
    if overtaken_by == "another worker":
        end_lease(server, stale)
        tend_after(server, queue, 1)
        queue.claim()
    elif overtaken_by == "a cancel":
        store.cancel(job.id)
    else:
        queue.finish(stale, PROGRESS, b"plan")
    before = store.get(job.id), store.metrics().outcomes

    assert not queue.holds(stale)
    assert not queue.renew(stale, 9)
    assert not queue.publish(stale, 9, PROGRESS, b"stale")
    assert not queue.finish(stale, PROGRESS, b"stale")
    assert not queue.hand_back(stale, 9)
    assert not queue.retry(stale, 9, CRASH)
    assert not queue.fail(stale, 9, CRASH)
    assert (store.get(job.id), store.metrics().outcomes) == before
    assert store.result(job.id) == b"plan"


def test_a_job_that_has_ended_cannot_be_canceled(store, queue):
    job = store.submit(b"{}")
    queue.finish(queue.claim(), PROGRESS, b"plan")
    assert store.cancel(job.id).status is JobStatus.SUCCEEDED


def test_the_third_failed_attempt_is_the_last_and_handing_back_is_no_failure(server, store, queue):
    job = store.submit(b"{}")
    for _ in range(5):
        assert queue.hand_back(queue.claim(), 0) is JobStatus.QUEUED
    for _ in range(2):
        assert queue.retry(queue.claim(), 0, CRASH) is JobStatus.QUEUED
    end_lease(server, queue.claim())
    assert tend_after(server, queue, 1) == {job.id: JobStatus.FAILED}
    assert store.get(job.id).error["code"] == "worker_lost"
    assert queue.claim() is None


def test_lost_messages_are_replaced_and_no_more(server, store, queue):
    for _ in range(3):
        store.submit(b"{}")
    server.client.rpop("combiroute:wake", 2)
    tend_after(server, queue, 1)
    tend_after(server, queue, 1)
    assert server.client.llen("combiroute:wake") == 3


def test_a_record_that_was_removed_by_hand_does_not_block_the_queue(server, store, queue):
    removed, kept = (store.submit(b"{}").id for _ in range(2))
    server.client.delete(f"combiroute:job:{removed}")
    assert queue.claim().job_id == kept


def test_a_webhook_is_tried_at_growing_intervals_and_then_abandoned(server, settings, store):
    queue = JobQueue(replace(settings, callback_retry_seconds=1000), "worker-1")
    job = store.cancel(store.submit(b"{}", callback_url="http://127.0.0.1/").id)
    outcomes, delays = [], []
    while callback := queue.next_callback(hold_seconds=600):
        assert queue.next_callback(hold_seconds=600) is None
        outcomes.append(queue.settle_callback(callback, delivered=False))
        delays.append(callback.next_try / 1e6 - time.time())
        server.client.zadd(f"combiroute:callbacks:{job.format}", {job.id: 1}, xx=True)
    assert outcomes == ["retried"] * (MAX_CALLBACK_TRIES - 1) + ["abandoned"]
    assert delays[:3] == pytest.approx([1000, 3000, 9000], abs=100)
    assert store.metrics().callbacks_pending == 0


def test_a_webhook_whose_sender_died_goes_to_another(settings, store):
    queue = JobQueue(replace(settings, callback_retry_seconds=0.01), "worker-1")
    store.cancel(store.submit(b"{}", callback_url="http://127.0.0.1/").id)
    queue.next_callback(hold_seconds=0.01)
    assert wait_until(lambda: queue.next_callback(hold_seconds=600)).tries == 2
