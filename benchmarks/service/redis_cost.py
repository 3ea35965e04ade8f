"""What a job and an idle worker cost Redis. Commands inside scripts are counted too."""

import time

from benchmarks.service.intake import matrix_request
from benchmarks.service.jobs import EXAMPLE
from tests.support.deployment import airlift_request

HEADER = "| Load | Kept in memory | Written to disk | Commands | Redis CPU |\n|---|--:|--:|--:|--:|"
IDLE_SECONDS = 5


def per_job(site):
    site.start_worker()
    site.api.solve(EXAMPLE)
    loads = {
        "The paper's example": (EXAMPLE, 20),
        "100 stops, 5 s": (airlift_request(100, time_limit_seconds=5), 1),
        "1,000 stops, 10 s": (airlift_request(1000, time_limit_seconds=10), 1),
        "The same with a matrix": (matrix_request(1001, time_limit_seconds=10), 1),
    }
    for name, (request, repeats) in loads.items():
        before = _totals(site.redis.client)
        for _ in range(repeats):
            site.api.solve(request)
        yield name, *_cells(before, _totals(site.redis.client), repeats)
    before = _totals(site.redis.client)
    time.sleep(IDLE_SECONDS)
    yield "An idle worker, each second", *_cells(before, _totals(site.redis.client), IDLE_SECONDS)


def _totals(client):
    keys = [key for key in client.scan_iter(count=1000) if not key.endswith(b":ended")]
    kept = sum(client.memory_usage(key, samples=0) or 0 for key in keys)
    info = client.info("everything")
    own = ("cmdstat_info", "cmdstat_scan", "cmdstat_memory")
    calls = [name for name in info if name.startswith("cmdstat_") and not name.startswith(own)]
    commands = sum(info[name]["calls"] for name in calls)
    return kept, info["aof_current_size"], commands, info["used_cpu_sys"] + info["used_cpu_user"]


def _cells(before, after, repeats):
    kept, written, commands, cpu = ((b - a) / repeats for a, b in zip(before, after, strict=True))
    return (
        f"{kept / 1000:,.1f} kB",
        f"{written / 1000:,.1f} kB",
        f"{commands:,.0f}",
        f"{1000 * cpu:,.1f} ms",
    )
