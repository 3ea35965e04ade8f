"""The largest requests that the default limits allow, from submission to every export."""

import time

import orjson

from benchmarks import regions
from benchmarks.service.jobs import peak_memory
from combiroute.formats.exports.writers import FORMATS
from combiroute.jobs.settings import Settings
from tests.support.deployment import airlift_request
from tests.support.stack import FINAL, wait_until

_LIMIT_SECONDS = 30


def parcels(site):
    return _solve(site, "capacity, rounded distances", regions.parcels, "20 s, 3 GB")


def appointments(site):
    return _solve(site, "windows on the globe", regions.appointments, exports=FORMATS)


def airlift(site):
    return _solve(site, "airlift", airlift_request)


def _solve(site, kind, generate, target="", exports=()):
    stops = Settings().max_stops
    request = generate(stops) | {"options": {"time_limit_seconds": _LIMIT_SECONDS, "threads": 2}}
    vehicles = sum(vehicle.get("count", 1) for vehicle in request["vehicles"])
    body, roots = orjson.dumps(request), [site.api.pid, site.redis.pid, site.start_worker().pid]
    with peak_memory(roots) as peaks:
        started = time.perf_counter()
        job_id = site.api.submit(body)
        accepted = time.perf_counter() - started
        wait_until(lambda: _has_plan_or_has_ended(site.api.job(job_id)), 300, 0.1)
        first = _download(site, job_id, "json")
        first_seconds = time.perf_counter() - started
        site.api.wait(job_id)
        last = _download(site, job_id, "json")
        seconds = time.perf_counter() - started
    first, last = orjson.loads(first), orjson.loads(last)
    warnings = "".join(f", {warning['code']}" for warning in last["warnings"])
    yield (
        f"{stops:,} stops, {vehicles:,} vehicles, {kind}, {_LIMIT_SECONDS} s limit",
        f"accepted in {accepted:.1f} s, a plan for {first['summary']['stops_served']:,} in hand "
        f"after {first_seconds:.1f} s, ended {last['status']} after {seconds:.1f} s{warnings}, "
        f"{max(peaks) / 2**20:,.0f} MB for all processes",
        target,
    )
    for name in exports:
        with peak_memory(roots) as peaks:
            started = time.perf_counter()
            size = len(_download(site, job_id, name))
            seconds = time.perf_counter() - started
        figures = f"{size / 1e6:.0f} MB in {seconds:.0f} s"
        yield f"That plan as `{name}`", f"{figures}, {max(peaks) / 2**20:,.0f} MB in all", ""


def _has_plan_or_has_ended(job):
    """A plan that leaves a required stop out has no value."""
    return job["status"] in FINAL or (job["progress"] or {}).get("value") is not None


def _download(site, job_id, name):
    reply = site.api.call("GET", f"/v1/jobs/{job_id}/result?format={name}")
    assert reply.status == 200, (reply.body, site.api.job(job_id))
    return reply.body
