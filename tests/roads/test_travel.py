"""Matrices, warnings and geometry from the real OSRM, at its default limits."""

import base64
import random
import threading
import time
from dataclasses import replace

import numpy as np
import polyline
import pytest

from combiroute.jobs.settings import Settings
from combiroute.roads.errors import RouterError
from combiroute.roads.plans import evaluation_of
from combiroute.roads.routers import memory
from combiroute.roads.routers.directory import Routers
from combiroute.roads.travel import RoadTravel
from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.schemas.faults import InvalidInputError
from combiroute.schemas.request import load_plan_to_evaluate, load_request
from tests.support.stack import free_port
from tests.support.street_map import ISLAND, LANE, metres_along, point, town_request

ROW_METRES, COLUMN_METRES = 110.6, 109.6


def routers(url, **patience):
    usual = Routers.of(Settings(routers=(f"car=osrm+{url}",)))
    return replace(usual, patience=usual.patience._replace(**patience))


def fetched(request, url, **options):
    return RoadTravel(load_request(request), routers(url, **options)).with_all_legs()


def legs(request, url):
    return fetched(request, url).problem.network.matrices["car"]


def in_order(request):
    routes = [{"vehicle": "van", "stops": [stop["id"] for stop in request["stops"]]}]
    return load_plan_to_evaluate({"problem": request, "routes": routes})


def scattered(count):
    draw = random.Random(count)
    return town_request(*((draw.randrange(20), draw.uniform(0, 19)) for _ in range(count)))


def test_legs_cross_by_the_bridge_and_keep_to_the_one_way_street(osrm_url):
    distances = legs(town_request((9, 5.5), (10, 5.5), (3, 4.5), (3, 5.5)), osrm_url).distances
    assert distances[1, 2] == pytest.approx(11 * COLUMN_METRES + ROW_METRES, rel=0.01)
    assert distances[3, 4] == pytest.approx(COLUMN_METRES, rel=0.01)
    assert distances[4, 3] > 4 * COLUMN_METRES


def test_matrices_are_in_the_units_of_the_request(osrm_url):
    metric = legs(town_request(), osrm_url)
    other = legs(town_request() | {"units": {"distance": "mi", "time": "h"}}, osrm_url)
    assert other.distances * 1609.344 == pytest.approx(metric.distances)
    assert other.durations * 3600 == pytest.approx(metric.durations)
    assert 3 < metric.distances[0, 2] / metric.durations[0, 2] < 15


def test_a_table_split_to_fit_any_limit_equals_the_whole(osrm, osrm_url, relay):
    request = scattered(130)
    whole = legs(request, relay.url)
    assert sum("annotations" in path for path, _ in relay.calls) == 4
    line = evaluation_of(*in_order(request), routers(osrm_url))["routes"][0]["geometry"]
    with osrm("--max-table-size", 20, "--max-viaroute-size", 10) as url:
        assert np.array_equal(legs(request, url).durations, whole.durations)
        joined = evaluation_of(*in_order(request), routers(url))["routes"][0]["geometry"]
    assert metres_along(joined) == pytest.approx(metres_along(line), rel=0.001)
    assert np.isfinite(whole.distances).all()


def test_blocks_are_fetched_at_the_same_time(relay):
    both = threading.Barrier(2, timeout=30)

    def meet(path):
        if "annotations" in path:
            both.wait()

    relay.interfere = meet
    fetched(scattered(130), relay.url)
    assert not both.broken


def test_an_evaluation_fetches_few_legs_and_agrees_with_the_matrix_and_its_geometry(relay):
    request = scattered(300)
    (route,) = evaluation_of(*in_order(request), routers(relay.url))["routes"]
    assert sum("annotations" in path for path, _ in relay.calls) == 13
    (full,) = evaluate(fetched(request, relay.url).problem, in_order(request)[1]).routes
    assert (route["distance"], route["duration"]) == pytest.approx((full.distance, full.duration))
    assert metres_along(route["geometry"]) == pytest.approx(route["distance"], rel=0.01)
    line = polyline.decode(route["geometry"])
    assert line[0] == line[-1] == point(0, 0.5)


def test_a_memory_spares_all_that_a_change_leaves_alone_until_it_is_old(relay, monkeypatch):
    request, remembering = scattered(60), replace(routers(relay.url), memory=memory.Memory())
    evaluation_of(*in_order(request), remembering)
    request["stops"].append(request["stops"].pop(30))
    fresh = evaluation_of(*in_order(request), routers(relay.url))
    relay.reset()
    assert evaluation_of(*in_order(request), remembering) == fresh
    assert sorted(path.split("/")[1] for path, _ in relay.calls) == ["route", "table"]
    monkeypatch.setattr(memory.time, "monotonic", lambda now=time.monotonic: now() + 301)
    evaluation_of(*in_order(request), remembering)
    assert len(relay.calls) > 5


def test_an_empty_plan_asks_the_router_nothing(relay):
    request, _ = in_order(town_request())
    assert not evaluation_of(request, (), routers(relay.url))["feasible"]
    assert not relay.calls


def test_a_route_is_drawn_through_its_reload_to_the_end_that_it_chose(osrm_url):
    request = town_request((2, 5.5), (4, 5.5), (8, 15.5), (5, 5.5), (19, 19))
    request["stops"] = request["stops"][:2]
    request["vehicles"][0] |= {
        "reload": {"locations": ["s2"]},
        "end": ["s4", "s3"],
        "breaks": [{"id": "rest", "duration": 60, "on_route": True}],
    }
    routes = [
        {"vehicle": "van", "stops": ["s0", "s1"], "reloads": [{"after": "s0", "location": "s2"}]}
    ]
    loaded = load_plan_to_evaluate({"problem": request, "routes": routes})
    (route,) = evaluation_of(*loaded, routers(osrm_url))["routes"]
    line = polyline.decode(route["geometry"])
    assert point(8, 15.5) in line and line[-1] == point(5, 5.5)
    assert metres_along(route["geometry"]) == pytest.approx(route["distance"], rel=0.01)


def test_a_stop_that_is_visited_twice_reloads_once(osrm_url):
    reloads = [{"after": "s0", "location": "depot"}]
    routes = [{"vehicle": "van", "stops": ["s0", "s1", "s0", "s2"], "reloads": reloads}]
    loaded = load_plan_to_evaluate({"problem": town_request(reload={}), "routes": routes})
    answer = evaluation_of(*loaded, routers(osrm_url))
    assert [violation["code"] for violation in answer["violations"]] == ["duplicate_stop"]


def test_a_route_that_goes_nowhere_is_a_line_of_no_length(osrm_url):
    (route,) = evaluation_of(*in_order(town_request((0, 0.5))), routers(osrm_url))["routes"]
    assert route["distance"] == 0
    assert polyline.decode(route["geometry"]) == [point(0, 0.5)] * 2


def test_points_are_warned_of_past_200_m_and_never_moved_past_5_km(osrm_url):
    request = town_request((-1.7, 5), (-1.9, 5), (-44, 5), (-47, 5), (0, 0), speed=30)
    request["locations"][5] |= {"lat": 0, "lon": 0}
    request["locations"].append({"id": "unused", "lat": 50, "lon": 50})
    loaded = fetched(request, osrm_url)
    named = [(notice.code, notice.detail.split('"')[1]) for notice in loaded.warnings]
    assert sorted(named) == [
        ("far_from_road", "s1"),
        ("far_from_road", "s2"),
        ("off_road", "s3"),
        ("off_road", "s4"),
        ("speed_ignored", "van"),
    ]
    distances = loaded.problem.network.matrices["car"].distances
    assert np.isfinite(distances[0]).tolist() == [True] * 4 + [False] * 3
    assert np.isfinite(distances[:, 0]).tolist() == [True] * 4 + [False] * 3


def test_an_island_has_its_own_legs_and_none_to_the_town(osrm_url):
    request = town_request((1, ISLAND), (4, ISLAND))
    loaded = fetched(request, osrm_url)
    distances = loaded.problem.network.matrices["car"].distances
    assert distances[1, 2] == pytest.approx(3 * ROW_METRES, rel=0.01)
    assert np.isinf(distances[0, 1:]).all() and not loaded.warnings
    answer = evaluation_of(*in_order(request), routers(osrm_url))
    assert not answer["feasible"] and "geometry" not in answer["routes"][0]


def test_points_by_a_detached_lane_keep_their_place_in_every_call(osrm_url):
    """Asked about these two alone, OSRM would put them on the lane, which leads nowhere."""
    request = town_request((1, LANE), (4, LANE), open_start=True)
    del request["vehicles"][0]["start"]
    request["vehicles"].append({"id": "other", "start": "depot"})
    answer = evaluation_of(*in_order(request), routers(osrm_url))
    line = polyline.decode(answer["routes"][0]["geometry"])
    assert (line[0], line[-1]) == (point(1, 0), point(4, 0))
    assert [warning["code"] for warning in answer["warnings"]] == ["far_from_road"] * 2


@pytest.mark.parametrize("role", [{"end": "s0"}, {"reload": {"locations": ["s0"]}}])
def test_an_end_or_a_reload_off_the_roads_is_named(osrm_url, role):
    with pytest.raises(InvalidInputError, match=r'^/locations/1: The depot "s0" \(lat 9.9, lon 20'):
        fetched(town_request((-100, 0), **role), osrm_url)


def test_a_call_is_retried_with_the_login_and_the_query_of_its_url(relay):
    troubles = [(503, b"<html>"), (429, b"")]
    relay.interfere = lambda _: troubles.pop() if troubles else None
    fetched(town_request(), relay.url.replace("//", "//me:p%40ss@") + "/?key=k")
    assert len(relay.calls) == 4
    for path, headers in relay.calls:
        assert path.endswith("&key=k")
        assert base64.b64decode(headers["Authorization"].split()[1]) == b"me:p@ss"


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ((500, b""), "answered 500"),
        ((200, b"<html>"), "not a router's"),
        ((200, b'{"destinations": 3}'), "cannot be read"),
        ((403, b'{"error": "No key"}'), "No key"),
        (None, "could not be reached"),
    ],
)
def test_a_router_that_fails_is_an_error_that_hides_its_address(relay, answer, words):
    relay.interfere = lambda _: answer
    url = relay.url if answer else f"http://127.0.0.1:{free_port()}"
    with pytest.raises(RouterError, match=f"^The car router .*{words}") as caught:
        fetched(town_request(), url, outage_seconds=0.1)
    assert "127.0.0.1" not in str(caught.value)


def test_a_graph_that_is_being_built_is_no_outage(relay):
    building = [(503, b'{"code": "Building", "message": "Soon."}')] * 4
    relay.interfere = lambda _: building.pop() if building else None
    assert fetched(town_request(), relay.url, outage_seconds=0.01) and not building


def test_a_plan_is_kept_if_only_its_geometry_fails(relay):
    relay.interfere = lambda path: (400, b"{}") if path.startswith("/route") else None
    answer = evaluation_of(*in_order(town_request()), routers(relay.url))
    assert answer["feasible"] and "geometry" not in answer["routes"][0]
    assert [warning["code"] for warning in answer["warnings"]] == ["no_geometry"]
