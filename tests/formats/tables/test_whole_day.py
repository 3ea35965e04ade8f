import io

import pytest
from openpyxl import load_workbook

from combiroute.formats.tables.template import template_workbook
from tests.support.tables import VAN, faults, read, read_book, saved

STOPS = "id,x,y\na,1,2\nb,3,4"
TWO_VANS = "id,start_x,start_y,speed\nu,0,0,60\nv,0,0,60"


def vehicle_with(**columns):
    columns = {"id": "v", "start": "north", "speed": 60} | columns
    text = "\n".join(";".join(map(str, row)) for row in (columns, columns.values()))
    [vehicle] = read(STOPS, text, depots="id,x,y\nnorth,0,9\nsouth,0,0").request["vehicles"]
    return {name: value for name, value in vehicle.items() if name not in ("id", "start", "speed")}


@pytest.mark.parametrize(
    ("columns", "fields"),
    [
        ({"reload": "yes", "max_trip_distance": 50}, {"reload": {}, "max_trip_distance": 50}),
        ({"reload": "no", "reload_time": 5}, {}),
        (
            {"reload_locations": "north|south", "reload_time": "0:20", "reload_max": 2},
            {"reload": {"locations": ["north", "south"], "time": 20, "max": 2}},
        ),
        ({"end": "north|south"}, {"end": ["north", "south"]}),
        ({"end": "north, south"}, {"end": ["north", "south"]}),
        ({"open": "yes"}, {"open": True}),
        (
            {"locked_stops": "a", "running_late": "yes"},
            {"locked_stops": ["a"], "running_late": True},
        ),
        (
            {"Break (min)": 30, "break_from": "11:00", "break_to": "13:00"},
            {"breaks": [{"id": "break", "duration": 30, "time_windows": [[660, 780]]}]},
        ),
    ],
)
def test_a_vehicles_day_has_columns(columns, fields):
    assert vehicle_with(**columns) == fields


def test_set_up_and_release_times_have_columns():
    [stop] = read("id,x,y,setup_time,release_time\na,1,2,4,09:30").request["stops"]
    assert stop == {"id": "a", "setup_time": 4, "release_time": 570}


def test_shipments_join_two_stops():
    request = read(STOPS, VAN, shipments="id,from,to,amount_kg,penalty\ns,a,b,5,70").request
    assert request["shipments"] == [
        {"id": "s", "from": "a", "to": "b", "amount": {"kg": 5}, "penalty": 70}
    ]


def test_a_row_with_two_places_makes_its_own_stops():
    orders = (
        "Order,Pickup X,Pickup Y,Dropoff X,Dropoff Y,Weight kg,Delivery deadline\n7,1,2,3,4,5,9:00"
    )
    request = read(orders).request
    assert request["shipments"] == [
        {"id": "7", "from": "7 pickup", "to": "7 delivery", "amount": {"kg": 5}}
    ]
    assert request["stops"] == [
        {"id": "7 pickup"},
        {"id": "7 delivery", "time_windows": [[0, 540]]},
    ]
    assert request["locations"][1] == {"id": "7 delivery", "x": 3, "y": 4}


def test_many_shipments_may_begin_at_a_depot():
    shipments = "id,from,to\ns,Depot,a\nt,Depot,b"
    request = read(STOPS + "\nDepot,0,0", "id\nv", shipments=shipments).request
    assert request["stops"][2:] == [{"id": f"{name} pickup", "location": "Depot"} for name in "st"]


def test_a_break_is_for_the_vehicles_named_or_for_all():
    breaks = "vehicle,id,duration,window,on_route\n,lunch,30,11:00-13:00,\nv,tea,10,,yes"
    lunch = {"id": "lunch", "duration": 30, "time_windows": [[660, 780]]}
    vehicles = read(STOPS, TWO_VANS, breaks=breaks).request["vehicles"]
    assert [vehicle["breaks"] for vehicle in vehicles] == [
        [lunch],
        [lunch, {"id": "tea", "duration": 10, "on_route": True}],
    ]


def test_layouts_and_compartments_carry_loads():
    conversion = read(
        "id,x,y,delivery_seats,delivery_diesel\na,1,2,3,4",
        TWO_VANS,
        layouts="vehicle,id,capacity_seats\nu,cabin,9",
        compartments="vehicle,id,capacity,commodities\nv,front,50,Diesel\nv,rear,20,",
    )
    first, second = conversion.request["vehicles"]
    assert first["layouts"] == [{"id": "cabin", "capacity": {"seats": 9}}]
    assert second["compartments"] == [
        {"id": "front", "capacity": 50, "commodities": ["diesel"]},
        {"id": "rear", "capacity": 20},
    ]
    assert conversion.warnings == []


@pytest.mark.parametrize(
    ("table", "text", "beginning"),
    [
        ("shipments", "from,to\na,c", "shipments.csv, row 2, column to: Unknown stop"),
        ("breaks", "vehicle,duration\nw,5", "breaks.csv, row 2, column vehicle: There is no"),
        ("breaks", "duration\n5\n-5", "breaks.csv, row 3, column duration: "),
        ("layouts", "id,capacity\nl,-1", "layouts.csv, row 2, column capacity: "),
        ("compartments", "capacity,commodities\n5,tea", "compartments.csv, row 2, column comm"),
    ],
)
def test_a_fault_is_given_once_by_its_own_row(table, text, beginning):
    [fault] = faults(read, STOPS, TWO_VANS, **{table: text})
    assert fault.startswith(beginning)


def test_the_templates_optional_sheets_work_once_they_are_filled_in():
    workbook = load_workbook(io.BytesIO(template_workbook()))
    for name in ("Zeist", "Houten"):
        workbook["stops"].append([name, 52.05, 5.2])
    workbook["vehicles"].append(["Combi", 1, "Tiel", None, None, 60])
    workbook["depots"].append(["Tiel", 51.89, 5.43])
    workbook["shipments"].append(["s", "Zeist", "Houten", 1, 200])
    workbook["breaks"].append([None, "lunch", 30, "11:00", "13:00"])
    workbook["layouts"].append(["Combi", "cargo", 6, 900])
    workbook["compartments"].append(["Van", "roof", 1, "pallets"])
    conversion = read_book(saved(workbook))
    truck, van, combi = conversion.request["vehicles"]
    assert (len(truck["breaks"]), len(van["compartments"]), len(combi["layouts"])) == (1, 1, 1)
    assert conversion.request["shipments"][0]["amount"] == {"pallets": 1, "kg": 200}
    assert conversion.warnings == []
