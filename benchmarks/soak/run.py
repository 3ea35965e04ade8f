"""Sends the jobs, causes the faults, and counts what became of each job."""

import random
import time
from collections import Counter
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from itertools import cycle, islice
from typing import NamedTuple

from benchmarks.soak.site import FAULTS, PATIENCE_SECONDS, Site
from combiroute.jobs.settings import Settings
from combiroute.jobs.store import JobStore
from tests.support.deployment import airlift_request
from tests.support.stack import FINAL

CLIENTS = 8
JOB_SECONDS = 0.02


class Report(NamedTuple):
    """`recovery_seconds` is the longest wait, after a failover, until a new job had been done."""

    faults: Counter
    outcomes: Counter
    lost: int
    finished_twice: int
    resumed: int
    recovery_seconds: float
    seconds: float


def follow(site, number):
    """Submits a job, and gives its id with the first final state seen, if there is one."""
    request = airlift_request(12, number, method="search", time_limit_seconds=JOB_SECONDS)
    reply = site.call("POST", "/v1/jobs", request, {"Idempotency-Key": str(number)})
    assert reply.status == 202, reply.body
    job_id, deadline = reply.json()["id"], time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < deadline:
        reply = site.call("GET", f"/v1/jobs/{job_id}?wait=20")
        if reply.status != 200:
            break
        if reply.json()["status"] in FINAL:
            return job_id, state(site, job_id)
    return job_id, None


def state(site, job_id):
    """The job and its result, or None if either is missing where it should not be."""
    job, result = (site.call("GET", f"/v1/jobs/{job_id}{part}") for part in ("", "/result"))
    if job.status != 200 or (job.json()["status"] == "succeeded" and result.status != 200):
        return None
    return job.json(), result.body if result.status == 200 else None


def soak(folder, jobs, kills, workers, seed):
    rng = random.Random(seed)
    faults = list(islice(cycle(FAULTS), kills))
    rng.shuffle(faults)
    # Each fault comes when a certain job has ended, with others still at work.
    moments = sorted(rng.sample(range(jobs - CLIENTS - kills), kills))
    with Site(folder, workers, rng) as site, ThreadPoolExecutor(CLIENTS) as pool:
        started, followed, unfinished, recovery_seconds = time.monotonic(), [], set(), 0.0

        def send_until(total):
            while len(followed) < total:
                followed.append(pool.submit(follow, site, len(followed)))
                unfinished.add(followed[-1])

        for moment, fault in zip(moments, faults, strict=True):
            send_until(moment + CLIENTS)
            while len(unfinished) > len(followed) - moment:
                unfinished -= wait(unfinished, return_when=FIRST_COMPLETED).done
            time.sleep(rng.uniform(0, JOB_SECONDS))
            FAULTS[fault](site)
            if fault == "failovers":
                promoted = time.monotonic()
                send_until(len(followed) + 1)
                followed[-1].result()
                recovery_seconds = max(recovery_seconds, time.monotonic() - promoted)
        send_until(jobs)
        first_seen = dict(job.result() for job in followed)
        seconds = time.monotonic() - started
        return audit(site, first_seen, Counter(faults), recovery_seconds, seconds)


def audit(site, first_seen, faults, recovery_seconds, seconds):
    """A second finish would show in the job, in the workers' logs or in the store's counts."""
    last_seen = {job_id: state(site, job_id) for job_id in first_seen}
    kept = {job_id: seen for job_id, seen in last_seen.items() if seen and first_seen[job_id]}
    finishes = Counter(
        event["job_id"]
        for worker in site.all_workers
        for event in worker.events("Attempt ended")
        if event["status"] in FINAL
    )
    twice = sum(seen != first_seen[job_id] or finishes[job_id] > 1 for job_id, seen in kept.items())
    counted = sum(JobStore(Settings(site.redis_url)).metrics().outcomes.values())
    return Report(
        faults=faults,
        outcomes=Counter(job["status"] for job, _ in kept.values()),
        lost=len(first_seen) - len(kept),
        finished_twice=max(twice, counted - len(first_seen)),
        resumed=sum(job["attempts"] > 1 for job, _ in kept.values()),
        recovery_seconds=recovery_seconds,
        seconds=seconds,
    )
