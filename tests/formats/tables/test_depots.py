import pytest

from tests.support.tables import codes, faults, read

NO_START = "id,capacity\nv,9"


def plan_of(conversion):
    request = conversion.request
    return [v["start"] for v in request["vehicles"]], [stop["id"] for stop in request["stops"]]


@pytest.mark.parametrize(
    ("header", "depot", "stop"),
    [
        ("id", "Main Depot", "a"),
        ("id,name", "0,Warehouse", "a,Home Depot"),
        ("id,type", "H,depot", "a,customer"),
        ("id,isDepot", "H,1", "a,0"),
    ],
)
def test_a_row_marked_or_named_so_is_the_depot(header, depot, stop):
    conversion = read(f"{header},x,y,delivery\n{stop},1,2,3\n{depot},0,0,5", NO_START)
    assert plan_of(conversion) == ([depot.split(",")[0]], ["a"])
    assert codes(conversion)[-1] == "depot_load_ignored"


@pytest.mark.parametrize(
    ("start", "plan"), [("5,5", (["depot"], ["Depot", "a"])), ("0,0", (["Depot"], ["a"]))]
)
def test_a_row_merely_named_so_stays_a_stop_if_every_vehicle_starts_elsewhere(start, plan):
    assert plan_of(read("id,x,y\nDepot,0,0\na,1,2", f"id,start_x,start_y\nv,{start}")) == plan


def test_a_customer_whose_type_is_warehouse_stays_a_stop():
    assert plan_of(read("id,type,x,y\na,warehouse,1,2"))[1] == ["a"]


@pytest.mark.parametrize(
    ("depot", "plan"), [("H", (["H", "a"], ["a"])), ("7, 8", (["depot", "a"], ["H", "a"]))]
)
def test_the_setting_gives_a_start_to_vehicles_that_have_none(depot, plan):
    assert plan_of(read("id,x,y\nH,0,0\na,1,2", "id,start\nu,\nv,a", depot=depot)) == plan


def test_a_table_of_depots_gives_places_and_hours():
    depots = "Depot,X,Y,Opens,Closes\nnorth,0,9,06:00,18:00\nsouth,0,0,,\nspare,5,5,,"
    vehicles = "id,Depot,shift_from,shift_to\nu,north,07:00,20:00\nv,south,,"
    request = read("id,x,y\na,1,2", vehicles, depots=depots, speed=30).request
    assert request["vehicles"] == [
        {"id": "u", "start": "north", "shift": [420, 1080], "speed": 30},
        {"id": "v", "start": "south", "speed": 30},
    ]
    assert [location["id"] for location in request["locations"]] == ["a", "north", "south"]


def test_the_fleet_may_be_described_in_place_of_a_table():
    fleet = ["count=3", "capacity=220", "shift_from=8:00"]
    request = read("id,x,y,Demand\na,1,2,3", fleet=fleet, depot="0,0", speed=30).request
    assert request["vehicles"] == [
        {
            "id": "vehicle",
            "start": "depot",
            "count": 3,
            "capacity": {"load": 220},
            "shift": [480, None],
            "speed": 30,
        }
    ]


def test_on_roads_a_vehicle_needs_no_speed():
    stops, vehicles = "id,lat,lon,window_to\na,52,13,9:00", "id,lat,lon\nv,52.1,13"
    request = read(stops, vehicles, travel="roads", speed=30).request
    assert (request["travel"], request["vehicles"]) == ("roads", [{"id": "v", "start": "depot"}])


@pytest.mark.parametrize(
    ("stops", "settings", "advice"),
    [
        ("id,x,y\n0,0,0\n1,1,2", {}, 'as in --depot "0"'),
        ("id,x,y\nDepot 1,0,0\nDepot 2,1,2", {}, 'several depots: "Depot 1", "Depot 2"'),
        ("id,x,y\nYard,0,0", {"depot": "yard"}, 'Did you mean "Yard"?'),
        ("id,x,y,due\na,1,2,9:00", {"depot": "0,0"}, "(--speed)"),
        ("id,lat,lon\na,1,2", {"depot": "95,0"}, "--depot, column lat: "),
        ("id,x,y\na,1,2", {"fleet": ["count=2"]}, "already given in vehicles.csv"),
    ],
)
def test_a_refusal_says_what_would_mend_it(stops, settings, advice):
    [fault] = faults(read, stops, NO_START, **settings)
    assert advice in fault
