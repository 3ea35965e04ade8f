"""How long the API takes to accept a large request, and to refuse one that is past a limit."""

import gzip
import re
import time
from pathlib import Path
from statistics import median

import numpy as np
import orjson

from combiroute.jobs.settings import Settings
from tests.support.deployment import airlift_request, descendants


def matrix_request(size, **options):
    request = airlift_request(size - 1, **options)
    places = np.array([[place.pop("x"), place.pop("y")] for place in request["locations"]])
    distances = np.linalg.norm(places[:, None] - places[None], axis=2).round(1)
    request["matrices"] = {"default": {"distances": distances}}
    return orjson.dumps(request, option=orjson.OPT_SERIALIZE_NUMPY)


def _timed(call, *arguments):
    started = time.perf_counter()
    value = call(*arguments)
    return time.perf_counter() - started, value


def matrices(site):
    for size, repeats in ((1_000, 9), (2_000, 3), (3_000, 3)):
        body = matrix_request(size)
        parses, accepts = [], []
        for _ in range(repeats):
            parses.append(_timed(orjson.loads, body)[0])
            seconds, job_id = _timed(site.api.submit, body)
            accepts.append(seconds)
            site.api.call("DELETE", f"/v1/jobs/{job_id}")
        ours, parse = median(accepts), median(parses)
        yield (
            f"Accepting a {size:,} by {size:,} matrix ({len(body) / 1e6:.0f} MB)",
            f"{1000 * ours:,.0f} ms: {ours / parse:.1f} times orjson's parse, "
            f"{1e9 * ours / size**2:.0f} ns a cell",
            "4 times" if size == 1_000 else "linear",
        )


def _past_the_limits():
    limits, small = Settings(), airlift_request(5)
    many = [{"id": str(number), "start": "base"} for number in range(limits.max_vehicles + 1)]
    requests = {
        "stops": airlift_request(limits.max_stops + 1),
        "a million stops": small | {"stops": [{"id": str(number)} for number in range(10**6)]},
        "vehicles": small | {"vehicles": many},
        "commodities": small | {"commodities": [{"id": str(number)} for number in range(33)]},
        "time limit": small | {"options": {"time_limit_seconds": 3601}},
        "value": small | {"stops": [{"id": "s1", "service_time": 2e12}]},
    }
    for name, request in requests.items():
        yield name, orjson.dumps(request), {}
    yield "a flat list of 60 MB", b'{"stops": [' + b"0," * 30_000_000 + b"0]}", {}
    yield "body size", b"", {"Content-Length": str(limits.max_body_bytes + 1)}
    padded = gzip.compress(b" " * (2 * limits.max_body_bytes), 1)
    yield "unpacked size", padded, {"Content-Encoding": "gzip"}


def refusals(site):
    site.api.get("/readyz")
    times = {}
    for name, body, headers in _past_the_limits():
        times[name], reply = _timed(site.api.call, "POST", "/v1/jobs", body, headers)
        assert reply.status in (413, 422), (name, reply)
    slowest = max(times, key=times.get)
    peak = max(_peak_megabytes(process.pid) for process in descendants(site.api.pid))
    yield (
        f"Input past a limit, {len(times)} kinds",
        f"refused in {times[slowest]:.2f} s at worst ({slowest}), {peak:,.0f} MB at peak",
        "1 s",
    )


def _peak_megabytes(pid):
    return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) / 1024
