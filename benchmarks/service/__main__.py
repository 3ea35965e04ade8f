"""Measures the service on real processes, and prints Markdown tables."""

import argparse
import tempfile
from contextlib import ExitStack
from pathlib import Path

from benchmarks.hardware import describe
from benchmarks.service import intake, jobs, polls, redis_cost, size
from tests.support.deployment import Api, RedisServer, Worker

MEASURES = {
    "overhead": jobs.overhead,
    "polls": polls.status_polls,
    "limits": intake.refusals,
    "matrices": intake.matrices,
    "cancel": jobs.cancel,
    "large": jobs.large_problems,
    "parcels": size.parcels,
    "appointments": size.appointments,
    "airlift": size.airlift,
    "recovery": jobs.recovery,
}


class Site:
    """Each part of the benchmark gets new processes, so that peak memory is its own."""

    def __init__(self, stack, folder):
        self.folder, self.enter = folder, stack.enter_context
        self.redis = self.enter(RedisServer(folder, "--auto-aof-rewrite-percentage", 0))
        self.api = self.enter(Api(folder / "api.log", redis_url=self.redis.url))

    def start_worker(self, name="worker"):
        return self.enter(Worker(self.folder / f"{name}.log", redis_url=self.redis.url)).ready()


def print_rows(measure):
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        for row in measure(Site(stack, Path(folder))):
            print(f"| {' | '.join(row)} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", help=f"Some of {','.join(MEASURES)},redis")
    only = parser.parse_args().only
    parts = only.split(",") if only else [*MEASURES, "redis"]
    print("| Measure | Result | Target |\n|---|---|---|")
    for name in parts:
        if name != "redis":
            print_rows(MEASURES[name])
    if "redis" in parts:
        print(f"\n{redis_cost.HEADER}")
        print_rows(redis_cost.per_job)
    print(f"\n{describe()}.")


main()
