"""A job's way through the service, as a client times it."""

import json
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from statistics import median

import psutil

from tests.support.deployment import airlift_request, descendants, endless_request
from tests.support.stack import wait_until

EXAMPLE = (Path(__file__).parents[2] / "examples" / "airlift.json").read_bytes()


def overhead(site):
    site.start_worker()
    extras = []
    for _ in range(45):
        started = time.perf_counter()
        solver_seconds = site.api.solve(EXAMPLE)["solver"]["seconds"]
        extras.append(1000 * (time.perf_counter() - started - solver_seconds))
    warm = extras[5:]
    result = f"{median(warm):.0f} ms median, {max(warm):.0f} ms worst of {len(warm)}"
    yield "Submit to result, the paper's example, less solver time", result, "50 ms median"


def cancel(site):
    worker = site.start_worker()
    for label, frozen in (("Cancel", False), ("Cancel, with the solver hung", True)):
        worst = max(_seconds_to_stop(site, worker, frozen) for _ in range(3))
        yield label, f"solver stopped in {worst:.2f} s, worst of 3", "1 s"


def _seconds_to_stop(site, worker, frozen):
    job_id = _running_job(site)
    if frozen:
        psutil.Process(worker.attempts(job_id)[0]["solver_pid"]).suspend()
    started = time.perf_counter()
    site.api.call("POST", f"/v1/jobs/{job_id}/cancel")
    wait_until(lambda: worker.outcomes(job_id))
    return time.perf_counter() - started


def _running_job(site):
    job_id = site.api.submit(endless_request())
    wait_until(lambda: site.api.job(job_id)["progress"])
    return job_id


def recovery(site):
    doomed = site.start_worker("doomed")
    job_id = _running_job(site)
    heir = site.start_worker("heir")
    doomed.kill()
    started = time.perf_counter()
    wait_until(lambda: heir.attempts(job_id))
    yield "`kill -9` of a worker", f"job resumed in {time.perf_counter() - started:.1f} s", "30 s"


def large_problems(site):
    worker = site.start_worker()
    for stops, limit, target in ((1_000, 10, "11 s, 1 GB"), (10_000, 20, "21.4 s, 2 GB")):
        request = json.dumps(airlift_request(stops, time_limit_seconds=limit, threads=2)).encode()
        with peak_memory([site.api.pid, site.redis.pid, worker.pid]) as peaks:
            started = time.perf_counter()
            result = site.api.solve(request)
            seconds = time.perf_counter() - started
        yield (
            f"{stops:,} stops with a {limit} s limit, submit to result",
            f"{result['summary']['stops_served']:,} served in {seconds:.2f} s, "
            f"{max(peaks) / 2**20:,.0f} MB for all processes",
            target,
        )


@contextmanager
def peak_memory(roots):
    """Samples of the summed proportional set size, which counts a shared page once."""
    samples, done = [], threading.Event()

    def sample():
        while not done.wait(0.25):
            processes = [*map(psutil.Process, roots), *(p for r in roots for p in descendants(r))]
            with suppress(psutil.Error):
                samples.append(sum(process.memory_full_info().pss for process in processes))

    thread = threading.Thread(target=sample)
    thread.start()
    try:
        yield samples
    finally:
        done.set()
        thread.join()
