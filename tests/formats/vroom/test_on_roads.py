"""openrouteservice's own client, against the real OSRM on the made-up town."""

import openrouteservice
import pytest
from openrouteservice.exceptions import ApiError
from openrouteservice.optimization import Job, Shipment, ShipmentStep, Vehicle

from tests.support.stack import Stack, free_port
from tests.support.street_map import ISLAND, metres_along, point, write_map


def at(row, column):
    return list(point(row, column)[::-1])


DEPOT, FAR_AWAY = at(0, 0.5), at(500, 500)
PLACES = [DEPOT, at(2, 5.5), at(15, 12.5), at(6, 17.5)]


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    folder = tmp_path_factory.mktemp("town")
    with Stack(
        folder,
        flags=["--map", write_map(folder)],
        map_cache_dir=folder / "graphs",
        routers=f"truck=osrm+http://127.0.0.1:{free_port()}",
        router_patience_seconds=1,
        api_keys="secret",
    ) as running:
        yield running


def client(town, key="secret"):
    return openrouteservice.Client(key=key, base_url=f"{town.url}/vroom", timeout=120)


def day(places=PLACES, **vehicle):
    return {
        "vehicles": [{"id": 1, "start": places[0], "end": places[0], **vehicle}],
        "jobs": [{"id": n, "location": place} for n, place in enumerate(places[1:], 1)],
        "options": {"g": True, "l": 60},
    }


def post(town, request):
    return town.call("POST", "/vroom", request).json()


def test_openrouteservices_client_gets_a_route_along_the_streets(town):
    found = client(town).optimization(
        jobs=[Job(n, location=PLACES[n], service=60, amount=[1]) for n in (1, 2)],
        shipments=[
            Shipment(
                ShipmentStep(7, PLACES[3]),
                ShipmentStep(8, PLACES[1]),
                amount=[2],
                skills=[5],
                priority=1,
            ),
        ],
        vehicles=[
            Vehicle(1, start=DEPOT, end=DEPOT, capacity=[4], skills=[5], time_window=[3600, 9000])
        ],
        geometry=True,
    )
    (route,) = found["routes"]
    assert (found["code"], found["unassigned"], route["delivery"]) == (0, [], [4])
    assert route["steps"][0]["location"] == DEPOT
    assert route["steps"][-1]["arrival"] == 3600 + route["duration"] + 120
    assert route["distance"] == pytest.approx(metres_along(route["geometry"]), rel=0.02)


def test_the_client_hears_of_a_wrong_key(town):
    with pytest.raises(ApiError, match="401"):
        client(town, "wrong").optimization(jobs=[Job(1, DEPOT)], vehicles=[Vehicle(1, start=DEPOT)])


def test_without_g_there_is_neither_geometry_nor_distance(town):
    (route,) = post(town, day() | {"options": {}})["routes"]
    assert not route.keys() & {"geometry", "distance"}


def test_plan_mode_and_a_starting_plan_drive_the_same_roads(town):
    request = day(breaks=[{"id": 1, "service": 300, "time_windows": [[100, 120]]}])
    (solved,) = post(town, request)["routes"]
    steps = [{"type": step["type"], "id": step.get("id", 0)} for step in solved["steps"]]
    request["vehicles"][0]["steps"] = steps
    assert post(town, request)["summary"]["cost"] == solved["cost"]
    (checked,) = post(town, request | {"options": {"c": True, "g": True}})["routes"]
    assert checked["geometry"] == solved["geometry"]
    assert checked["violations"] == solved["violations"] == []
    for figure in ("duration", "distance"):
        assert checked[figure] == pytest.approx(solved[figure], abs=3)
    request["vehicles"][0]["max_distance"] = 100
    assert post(town, request)["code"] == 2


def test_the_roads_give_what_a_clients_own_matrices_lack(town):
    request = day(start_index=0, end_index=0, costs={"per_km": 1000})
    for job in request["jobs"]:
        job["location_index"] = job["id"]
    request["matrix"] = [[10 * (a != b) for b in range(4)] for a in range(4)]
    (route,) = post(town, request)["routes"]
    assert (route["duration"], route["cost"]) == (40, 40 + route["distance"])
    assert route["distance"] == pytest.approx(metres_along(route["geometry"]), rel=0.02)


def test_a_place_far_from_its_road_is_warned_of(town):
    found = post(town, day([DEPOT, at(25, 5)]))
    assert [warning["code"] for warning in found["warnings"]] == ["far_from_road"]


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        (day([DEPOT, FAR_AWAY]), "job 1"),
        (day([DEPOT, at(2, ISLAND)]), "job 1"),
        (day([FAR_AWAY, DEPOT]), "depot"),
        (day(profile="driving-hgv"), "truck router"),
        (day([DEPOT, FAR_AWAY], steps=[{"type": "job", "id": 1}]) | {"options": {"c": True}}, "km"),
    ],
)
def test_what_the_roads_cannot_do_is_code_3(town, request_, words):
    reply = town.call("POST", "/vroom", request_)
    assert (reply.status, reply.json()["code"]) == (500, 3)
    assert words in reply.json()["error"]
