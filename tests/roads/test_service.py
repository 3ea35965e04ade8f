"""Jobs on roads, through `serve --map`."""

import json
import threading

import polyline
import psutil
import pytest

from combiroute.jobs.settings import Settings
from combiroute.roads.routers.directory import Routers
from combiroute.worker import solver_run
from combiroute.worker.messages import Order
from tests.support.deployment import descendants, wait_until_gone
from tests.support.stack import wait_until
from tests.support.street_map import ISLAND, metres_along, point, town_request

ACROSS = {"depot": (9, 12.5), "open": True}


def engines(stack):
    return [child for child in descendants(stack.pid) if child.name() == "osrm-routed"]


def evaluation(stack, request, routes=({"vehicle": "van", "stops": ["s0"]},)):
    return stack.call("POST", "/v1/evaluate", {"problem": request, "routes": routes})


def test_a_job_is_proven_on_roads_and_evaluates_to_the_same(town_stack):
    result = town_stack.solve(town_request())
    (route,) = result["routes"]
    assert (result["status"], result["warnings"]) == ("optimal", [])
    assert metres_along(route["geometry"]) == pytest.approx(route["distance"], rel=0.01)
    assert evaluation(town_stack, town_request(), [route]).json()["routes"] == [route]
    body = {"problem": town_request(), "routes": [route]}
    bare = town_stack.call("POST", "/v1/evaluate?geometry=false&cached=true&format=json", body)
    del route["geometry"]
    assert bare.json()["routes"] == [route]


def test_a_profile_is_built_when_it_is_first_asked_for(town_stack, map_cache):
    assert not list(map_cache.glob("*/foot"))
    detour = town_stack.solve(town_request((10, 12.5), **ACROSS))
    (by_car,) = detour["routes"]
    assert not detour["warnings"]
    (on_foot,) = town_stack.solve(town_request((10, 12.5), profile="foot", **ACROSS))["routes"]
    assert on_foot["distance"] < 250 and by_car["distance"] > 2_800
    assert list(map_cache.glob("*/foot")) and not list(map_cache.glob("*/bicycle"))


def test_the_speed_factor_applies(town_stack):
    usual, slow = (
        evaluation(town_stack, town_request(speed_factor=factor)).json()["routes"][0]["duration"]
        for factor in (1, 0.5)
    )
    assert slow == pytest.approx(2 * usual)


def test_stops_off_the_roads_or_on_an_island_are_unreachable(town_stack):
    result = town_stack.solve(town_request((2, 5.5), (-47, 5), (2, ISLAND)))
    assert result["status"] == "infeasible"
    assert {left["stop"]: left["reason"] for left in result["unassigned"]} == {
        "s1": "unreachable",
        "s2": "unreachable",
    }
    assert result["routes"][0]["stops"] == ["s0"] and result["routes"][0]["geometry"]


def test_a_depot_off_the_roads_is_named_and_the_solver_stays_warm(town_stack):
    request = town_request(depot=(-47, 5))
    job = town_stack.wait(town_stack.submit(request))
    assert (job["error"]["code"], job["attempts"]) == ("depot_off_road", 1)
    assert 'depot "depot"' in job["error"]["detail"]
    assert psutil.pid_exists(town_stack.events("Attempt started")[-1]["solver_pid"])
    reply = evaluation(town_stack, request)
    assert (reply.status, reply.json()["errors"][0]["pointer"]) == (422, "/problem/locations/0")


def test_a_router_that_stays_down_fails_the_job_with_no_plan(town_stack):
    job_id = town_stack.submit(town_request(profile="down"))
    assert evaluation(town_stack, town_request(profile="down")).status == 503
    job = town_stack.wait(job_id)
    assert (job["error"]["code"], job["stage"]) == ("router_unavailable", None)
    assert town_stack.call("GET", f"/v1/jobs/{job_id}/result").status == 409


@pytest.mark.parametrize(
    ("request_", "pointer"),
    [
        (town_request(profile="truck"), "/vehicles/0/profile"),
        (town_request(*[(0, 0)] * 200), "/locations"),
    ],
)
def test_what_the_deployment_cannot_do_is_refused_at_once(town_stack, request_, pointer):
    reply = town_stack.call("POST", "/v1/jobs", request_)
    assert (reply.status, reply.json()["errors"][0]["pointer"]) == (422, pointer)


def test_fetching_is_shown_and_outlasts_the_time_limit_and_the_lease(town_stack, relay):
    slow = threading.Event()
    relay.interfere = lambda path: None if path.startswith("/route") else slow.wait(0.9) or None
    request = town_request(profile="relayed") | {"options": {"time_limit_seconds": 0.5}}
    job_id = town_stack.submit(request)
    wait_until(lambda: town_stack.job(job_id)["stage"] == "fetching_roads")
    job = town_stack.wait(job_id)
    assert (job["status"], job["attempts"], job["stage"]) == ("succeeded", 1, None)
    assert job["progress"]["value"] and job["progress"]["seconds"] < 1.8


def test_a_resumed_job_keeps_its_routes_and_none_of_the_old_figures(osrm_url):
    request = town_request(*((row, 5.5) for row in range(6)))
    earlier = {
        "status": "infeasible",
        "objective": {"value": None, "lower_bound": 1.0},
        "routes": [{"vehicle": "van", "stops": ["s5", "s0", "s4", "s1", "s3", "s2"]}],
        "warnings": [{"code": "off_road", "detail": "On the old map."}],
    }
    routers = Routers.of(Settings(routers=(f"car=osrm+{osrm_url}",)))
    order = Order(json.dumps(request).encode(), 1, 1, json.dumps(earlier).encode(), 50.0, routers)
    assert solver_run._read(order).problem.initial_routes[0].stops == (5, 0, 4, 1, 3, 2)
    reports = []
    solver_run.fill(order, threading.Event(), reports.append)
    result = json.loads(reports[-1].result)
    assert (result["status"], result["warnings"]) == ("optimal", [])
    assert result["solver"]["seconds"] > 50


def test_a_job_that_is_stopped_early_has_geometry(town_stack):
    request = town_request(*((n % 20, n * 7 % 19 + 0.5) for n in range(60)))
    job_id = town_stack.submit(
        request | {"options": {"method": "search", "time_limit_seconds": 60}}
    )
    wait_until(lambda: (town_stack.job(job_id)["progress"] or {}).get("value"))
    town_stack.call("POST", f"/v1/jobs/{job_id}/cancel")
    (route,) = town_stack.result(job_id)["routes"]
    assert metres_along(route["geometry"]) == pytest.approx(route["distance"], rel=0.01)


def test_streets_are_those_in_the_box_with_their_credit(town_stack):
    (south, west), (north, east) = point(9.2, -0.5), point(9.8, 12.5)
    path = f"/v1/streets?bbox={west},{south},{east},{north}"
    wait_until(lambda: town_stack.call("GET", path).status != 503)
    answer = town_stack.get(path)
    assert "OpenStreetMap" in answer["attribution"] and answer["complete"]
    assert {kind: [*map(polyline.decode, lines)] for kind, lines in answer["streets"].items()} == {
        "major": [[point(9, 0), point(10, 0)]],
        "minor": [],
        "path": [[point(9, 12), point(10, 12)]],
    }
    for box in ("1,2,3", "3,2,1,4", "nan,1,2,3"):
        assert town_stack.call("GET", f"/v1/streets?bbox={box}").status == 422


def test_a_service_without_a_map_has_no_roads(stack):
    assert stack.call("GET", "/v1/streets?bbox=1,2,3,4").status == 404
    assert "--map" in stack.call("POST", "/v1/jobs", town_request()).json()["detail"]


def test_osrm_is_on_loopback_comes_back_when_killed_and_dies_with_the_service(town_stack):
    town_stack.solve(town_request())
    for engine in engines(town_stack):
        assert {link.laddr.ip for link in engine.net_connections()} == {"127.0.0.1"}
        engine.kill()
    wait_until(lambda: evaluation(town_stack, town_request()).status == 200)
    running = engines(town_stack)
    town_stack.kill()
    wait_until_gone(running)
