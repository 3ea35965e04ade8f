import pytest

from combiroute.formats.tables.reader import read_tables
from combiroute.formats.tables.settings import TableSettings
from combiroute.formats.tables.uploads import Upload
from combiroute.schemas.limits import Limits
from tests.support.tables import STOPS, VAN, VEHICLES, codes, faults, read

FROM_HUB = "id,start\nvan,hub"


def test_every_field_of_a_vehicle_has_a_column():
    columns = {
        "id": "v",
        "start": "hub",
        "start_x": 0,
        "start_y": 0,
        "end_x": 5,
        "end_y": 5,
        "speed": 60,
        "cost_fixed": 9,
        "cost_per_distance": 2,
        "cost_per_time": 0.5,
        "shift_from": "6:00",
        "shift_to": "",
        "max_distance": 99,
        "max_duration": "8:00",
        "max_stops": 3,
        "skills": "cold | lift",
        "locked_stops": "a",
        "departed": "Yes",
    }
    vehicles = ",".join(columns) + "\n" + ",".join(map(str, columns.values()))
    stops = "id,location,x,y,skills,allowed_vehicles,penalty\na,mall,1,2,cold,v,50\nb,mall,,,,,"
    request = read(stops, vehicles).request
    assert request["vehicles"] == [
        {
            "id": "v",
            "start": "hub",
            "end": "depot",
            "speed": 60,
            "shift": [360, None],
            "costs": {"fixed": 9, "per_distance": 2, "per_time": 0.5},
            "max_distance": 99,
            "max_duration": 480,
            "max_stops": 3,
            "skills": ["cold", "lift"],
            "locked_stops": ["a"],
            "departed": True,
        }
    ]
    assert request["stops"] == [
        {
            "id": "a",
            "location": "mall",
            "skills": ["cold"],
            "allowed_vehicles": ["v"],
            "penalty": 50,
        },
        {"id": "b", "location": "mall"},
    ]
    assert [location["id"] for location in request["locations"]] == ["mall", "hub", "depot"]


def test_unnamed_depots_get_names_that_no_stop_has():
    vehicles = "id,start_x,start_y,end\nu,0,0,\nv,0,0,Open\nw,9,9,"
    request = read("id,x,y\ndepot,1,2", vehicles).request
    assert request["vehicles"] == [
        {"id": "u", "start": "depot 2"},
        {"id": "v", "start": "depot 2", "end": None, "open": True},
        {"id": "w", "start": "depot 3"},
    ]


def test_commodities_ignore_case_and_may_be_described():
    stops = "id,x,y,Delivery Dry Goods (kg)\na,1,2,3"
    vehicles = "id,start_x,start_y,CAPACITY_DRY_GOODS,max_payload\nv,0,0,5,9"
    assert codes(read(stops, vehicles)) == ["weightless_payload"]
    described = read(stops, vehicles, commodities="id,unit_weight\nDry goods,2")
    assert described.request["commodities"] == [{"id": "dry_goods", "unit": "kg", "unit_weight": 2}]
    assert described.warnings == []


def test_a_commodity_in_units_that_do_not_convert_is_refused():
    vehicles = "id,start_x,start_y,capacity_goods (m3)\nv,0,0,5"
    assert '"goods" is in "kg"' in faults(read, "id,x,y,delivery_goods (kg)\na,1,2,3", vehicles)[0]


def test_a_payload_that_overflows_in_its_conversion_is_refused():
    vehicles = "id,start_x,start_y,max_payload (t)\nv,0,0,1e308"
    [fault] = faults(read, "id,x,y", vehicles, commodities="id,unit_weight (g)\nload,1")
    assert "past the limit" in fault


def test_a_load_that_no_vehicle_has_a_column_for_gets_a_warning():
    conversion = read("id,x,y,delivery_kgg\na,1,2,3")
    assert codes(conversion) == ["unused_capacity", "no_capacity"]
    assert conversion.warnings[1].detail.endswith('Did you mean "kg"?')


@pytest.mark.parametrize(
    ("stops", "vehicles", "beginning"),
    [
        ("Title\n\nid,x,y,Pickup KG\na,1,2,-3", VAN, "stops.csv, row 4, column Pickup KG: "),
        (
            "id,x,y\na,1,2\n\na,1,2",
            VAN,
            'stops.csv, row 4, column id: The id "a" is already taken by row 2',
        ),
        ("id,x,y\na,1,", VAN, "stops.csv, row 2, column y: This is missing"),
        ("id,x,y\na,,", VAN, 'stops.csv, row 2, column id: The location "a" has no coordinates'),
        ("id,location,x,y\na,m,1,2\nb,m,3,2", VAN, "stops.csv, row 3, column x: "),
        ("id,x,y,allowed_vehicles\na,1,2,vam", VAN, "stops.csv, row 2, column allowed_vehicles: "),
        ("id,x,y,window_from\na,1,2,-5", VAN, "stops.csv, row 2, column window_from: "),
        (STOPS.replace("67.528", "97.5"), VEHICLES, "stops.csv, row 3, column lat: "),
        (
            STOPS,
            VEHICLES.replace("18.919,300", "199,300"),
            "vehicles.csv, row 3, column start_lon: ",
        ),
        (STOPS, VEHICLES.replace(",2,", ",1.5,"), "vehicles.csv, row 2, column count: "),
        ("id,x,y", "id,speed\nv,1", "vehicles.csv, row 2, column start: The vehicle needs a start"),
        (
            "id,x,y",
            "id,start_x,start_y,cost_fixed\nv,0,0,-1",
            "vehicles.csv, row 2, column cost_fixed: ",
        ),
        ("id,x,y", "id,start_x,start_y", "vehicles.csv: "),
    ],
)
def test_a_fault_is_given_by_file_row_and_column(stops, vehicles, beginning):
    [fault] = faults(read, stops, vehicles)
    assert fault.startswith(beginning)


def test_the_faults_of_both_files_come_at_once_up_to_a_hundred():
    assert len(faults(read, "id,x,y\na,?,?", "id,start_x,start_y\nv,?,0")) == 3
    assert len(faults(read, "id,x,y\n" + "a,?,?\n" * 80)) == 100


def test_the_limit_on_stops_is_named():
    [fault] = faults(read, STOPS, VEHICLES, limits=Limits(max_stops=3))
    assert fault.startswith("stops.csv: ") and "3" in fault


def test_files_are_told_apart_by_their_headers():
    uploads = [Upload("a.csv", VEHICLES.encode()), Upload("for the fleet.csv", STOPS.encode())]
    assert read_tables(uploads, TableSettings()).request == read(STOPS, VEHICLES).request
    assert "No table of stops" in faults(read_tables, uploads[:1], TableSettings())[0]
    twice = [*uploads, Upload("b.csv", VAN.encode())]
    assert "already given in a.csv" in faults(read_tables, twice, TableSettings())[0]


def test_matrices_are_matched_by_label_and_a_row_is_the_origin():
    distances = "Road distances\n;B;Hub;A\nhub;2;0;1,5\na;4;3;0\nb;0;5;-"
    durations = "b,a,hub,from\n0,x,50,b\n40,0,30,a\n20,0:15,0,hub"
    request = read("id\na\nb", FROM_HUB, distances=distances, durations=durations).request
    assert request["locations"] == [{"id": "hub"}, {"id": "a"}, {"id": "b"}]
    assert request["matrices"]["default"] == {
        "distances": [[0, 1.5, 2], [3, 0, 4], [5, None, 0]],
        "durations": [[0, 15, 20], [30, 0, 40], [50, None, 0]],
    }


@pytest.mark.parametrize(
    ("rows", "legs", "code"),
    [
        ("hub,,,\na,1,,\nb,2,3,", [[0, 1, 2], [1, 0, 3], [2, 3, 0]], "matrix_mirrored"),
        ("hub,,1,\na,1,,3\nb,2,3,", [[0, 1, None], [1, 0, 3], [2, 3, 0]], "missing_legs"),
    ],
)
def test_empty_cells_of_a_matrix_get_a_warning(rows, legs, code):
    conversion = read("id\na\nb", FROM_HUB, distances=f",hub,a,b\n{rows}")
    assert conversion.request["matrices"]["default"]["distances"] == legs
    assert codes(conversion) == [code]


@pytest.mark.parametrize(
    ("matrix", "beginning"),
    [
        (",hub,a\nhub,0,far\na,1,0", "distances.csv, row 2, column a: "),
        (",hub,a\na,-1,0\nhub,0,1", "distances.csv, row 2, column hub: "),
        (",hub,a\nhub,0,1,5\na,1,0", "distances.csv, row 2: The row has a value with no id"),
        (",hub,a\nhub,0,1\na,1,0\na,2,0", 'distances.csv, row 4: "a" is in row 3 too'),
        (",hub,A\nhub,0,1\nA,1,0", 'stops.csv, row 2, column id: The location "a" needs a'),
        ("Distance (leagues),hub,a\nhub,0,1\na,1,0", "distances.csv, row 1: "),
        ("0,7\n8,0", "distances.csv: A matrix needs the same location ids"),
    ],
)
def test_a_fault_in_a_matrix_is_located(matrix, beginning):
    assert faults(read, "id\na", FROM_HUB, distances=matrix)[0].startswith(beginning)


def test_a_column_of_remarks_beside_a_matrix_is_left_out_with_a_warning():
    conversion = read("id\na", FROM_HUB, distances=",hub,a,remarks\nhub,0,1,ferry\na,2,0,")
    assert conversion.request["matrices"]["default"]["distances"] == [[0, 1], [2, 0]]
    assert codes(conversion) == ["column_ignored"]
