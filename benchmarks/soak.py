"""Kills random parts of a busy deployment, and checks that each job ends exactly once."""

import argparse
import random
import socket
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from http.client import HTTPException
from itertools import count, cycle
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.hardware import describe
from combiroute.jobs.settings import Settings
from combiroute.jobs.store import JobStore
from tests.support.deployment import Api, RedisServer, Worker, airlift_request
from tests.support.stack import FINAL, Client, free_port, wait_until

VICTIMS = ("solver", "worker", "api", "redis")
CLIENTS = 8
JOB_SECONDS = 0.2
# A job that has not ended after this long counts as lost.
PATIENCE_SECONDS = 300


class Report(NamedTuple):
    kills: Counter
    outcomes: Counter
    lost: int
    finished_twice: int
    resumed: int
    seconds: float


class Site(ExitStack):
    """Redis, two API processes and some workers. Whatever is killed is started again."""

    def __init__(self, folder, workers, lease_seconds):
        super().__init__()
        self._logs = (folder / f"{number}.log" for number in count())
        self.redis = self.enter_context(RedisServer(folder))
        self._settings = {"redis_url": self.redis.url, "lease_seconds": lease_seconds}
        self.all_workers = []
        self._workers = [self._start_worker() for _ in range(workers)]
        self._ports = [free_port(), free_port()]
        self._apis = [self._start_api(port) for port in self._ports]
        for worker in self._workers:
            worker.ready()

    def _start_worker(self):
        self.all_workers.append(self.enter_context(Worker(next(self._logs), **self._settings)))
        return self.all_workers[-1]

    def _start_api(self, port):
        return self.enter_context(Api(next(self._logs), port, api_processes=1, **self._settings))

    def kill(self, victim, rng):
        if victim == "redis":
            self.redis.kill()
            self.redis.start()
        elif victim == "api":
            index = rng.randrange(len(self._apis))
            self._apis[index].kill()
            wait_until(lambda: _is_free(self._ports[index]))
            self._apis[index] = self._start_api(self._ports[index])
        else:
            self._kill_in_worker(victim, rng.randrange(len(self._workers)))

    def _kill_in_worker(self, victim, index):
        worker = self._workers[index].ready()
        if victim == "worker":
            worker.kill()
            self._workers[index] = self._start_worker()
        else:
            with suppress(psutil.NoSuchProcess):
                wait_until(psutil.Process(worker.pid).children)[0].kill()

    def call(self, *arguments):
        """Tries the API processes in turn, as a client behind a load balancer would."""
        clients = cycle(
            Client(f"http://127.0.0.1:{port}") for port in random.sample(self._ports, 2)
        )

        def answered():
            with suppress(OSError, HTTPException):
                reply = next(clients).call(*arguments)
                return reply if reply.status != 503 else None

        return wait_until(answered, PATIENCE_SECONDS)


def _is_free(port):
    with suppress(OSError), socket.create_server(("127.0.0.1", port)):
        return True
    return False


def follow(site, number):
    """Submits a job, and gives its id with the first final state seen, if there is one."""
    request = airlift_request(30, number, method="search", time_limit_seconds=JOB_SECONDS)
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


def soak(folder, jobs, kills, workers, seed, lease_seconds=Settings.lease_seconds):
    rng = random.Random(seed)
    victims = [VICTIMS[number % len(VICTIMS)] for number in range(kills)]
    rng.shuffle(victims)
    # Each kill comes when a certain job has ended, with others still at work.
    moments = sorted(rng.sample(range(jobs - CLIENTS), kills))
    with Site(folder, workers, lease_seconds) as site, ThreadPoolExecutor(CLIENTS) as pool:
        started, followed = time.monotonic(), []
        for moment, victim in zip(moments, victims, strict=True):
            followed += [
                pool.submit(follow, site, n) for n in range(len(followed), moment + CLIENTS)
            ]
            while len(unfinished := [job for job in followed if not job.done()]) > CLIENTS:
                wait(unfinished, return_when=FIRST_COMPLETED)
            time.sleep(rng.uniform(0, JOB_SECONDS))
            site.kill(victim, rng)
        followed += [pool.submit(follow, site, n) for n in range(len(followed), jobs)]
        first_seen = dict(job.result() for job in followed)
        return audit(site, first_seen, Counter(victims), time.monotonic() - started)


def audit(site, first_seen, kills, seconds):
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
    counted = sum(JobStore(Settings(site.redis.url)).metrics().outcomes.values())
    return Report(
        kills=kills,
        outcomes=Counter(job["status"] for job, _ in kept.values()),
        lost=len(first_seen) - len(kept),
        finished_twice=max(twice, counted - len(first_seen)),
        resumed=sum(job["attempts"] > 1 for job, _ in kept.values()),
        seconds=seconds,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in {"jobs": 1000, "kills": 30, "workers": 3, "seed": 0}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        report = soak(Path(folder), **vars(arguments))
    kills = ", ".join(f"{report.kills[victim]} {victim}" for victim in VICTIMS)
    print("| Jobs | Kills | Resumed | Succeeded | Failed | Lost | Finished twice | Time |")
    print("|--:|---|--:|--:|--:|--:|--:|--:|")
    print(
        f"| {arguments.jobs:,} | {kills} | {report.resumed} | {report.outcomes['succeeded']:,} "
        f"| {report.outcomes['failed']} | {report.lost} | {report.finished_twice} "
        f"| {report.seconds:.0f} s |\n\n{describe()}."
    )
    sys.exit(1 if report.lost or report.finished_twice else 0)


if __name__ == "__main__":
    main()
