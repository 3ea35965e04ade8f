import pytest

from combiroute.formats.tables.findings import TableError
from combiroute.formats.tables.reader import read_tables
from combiroute.formats.tables.settings import TableSettings
from combiroute.formats.tables.uploads import Upload
from tests.support.tables import EMPTY_VAN, book, codes, faults, read, read_book, saved


def with_columns(stop=None, vehicle=None, **settings):
    def table(columns):
        return "\n".join(";".join(map(str, row)) for row in (columns, columns.values()))

    stops = {"id": "a", "x": 1, "y": 2} | (stop or {})
    vehicles = {"id": "v", "start_x": 0, "start_y": 0, "speed": 60} | (vehicle or {})
    vehicles = {name: value for name, value in vehicles.items() if value is not None}
    return read(table(stops), table(vehicles), **settings)


@pytest.mark.parametrize(
    ("columns", "fields"),
    [
        ({"Ready time": "8:00", "DUE DATE": "9:00"}, {"time_windows": [[480, 540]]}),
        ({"opens": "8:00", "closes": "9:00"}, {"time_windows": [[480, 540]]}),
        ({"timeWindowStart": "8:00", "TWEnd": "9:00"}, {"time_windows": [[480, 540]]}),
        ({"earliest_h": 8, "latest_h": 9}, {"time_windows": [[480, 540]]}),
        ({"Time slot": "8am - 9am, 14:00-15:00"}, {"time_windows": [[480, 540], [840, 900]]}),
        (
            {"Window start 1": "8:00", "Window end 1": "9:00", "Window start 2": "14:00"},
            {"time_windows": [[480, 540], [840, 1e12]]},
        ),
        ({"serviceTimeSec": 90}, {"service_time": 1.5}),
        ({"Service time (h)": 0.5}, {"service_time": 30}),
        ({"Duration": "0:20", "Set-up time": 4}, {"service_time": 20, "setup_time": 4}),
        ({"service_time": 5, "Duration": 9}, {"service_time": 5, "metadata": {"Duration": "9"}}),
        ({"Open": "yes", "From": 12}, {"metadata": {"Open": "yes", "From": "12"}}),
        ({"Due date": 47546}, {"metadata": {"Due date": "47546"}}),
        ({"Phone": "0123", "PHONE": ""}, {"metadata": {"Phone": "0123"}}),
    ],
)
def test_everyday_names_of_a_stop(columns, fields):
    assert with_columns(columns).request["stops"] == [{"id": "a", **fields}]


@pytest.mark.parametrize(
    ("columns", "fields"),
    [
        ({"Range (miles)": 100}, {"max_distance": 160.9344}),
        ({"speed": None, "avgSpeedMph": 10}, {"speed": 16.09344}),
        ({"speed": None, "Speed (m/s)": 10}, {"speed": 36}),
        ({"Working hours": "08:00-16:00"}, {"shift": [480, 960]}),
        ({"Working hours": 8}, {"max_duration": 480}),
        ({"Start time": "8:00", "endTime": "16:00"}, {"shift": [480, 960]}),
        ({"Hourly rate": 30, "cost_per_km": 2}, {"costs": {"per_time": 0.5, "per_distance": 2}}),
        ({"Cost per distance (EUR/100 km)": 50}, {"costs": {"per_distance": 0.5}}),
        ({"Cost per time (EUR)": 2}, {"costs": {"per_time": 2}}),
        ({"Quantity": 3}, {"count": 3}),
    ],
)
def test_everyday_names_of_a_vehicle(columns, fields):
    [vehicle] = with_columns(vehicle=columns).request["vehicles"]
    assert vehicle == {"id": "v", "start": "depot", "speed": 60, **fields}


@pytest.mark.parametrize(
    ("load", "capacity", "size"),
    [
        ("Demand", "capacity", 2),
        ("Qty", "Capacity", 2),
        ("Weight (kg)", "capacity", 2),
        ("delivery_kg", "capacity", 2),
        ("weightKg", "Max weight (t)", 2000),
        ("totalweight", "payload", 2),
        ("Weight (lbs)", "Capacity (tons)", 4000),
        ("Weight (kg)", "Max payload (t)", 2000),
        ("Delivery (kg)", "Capacity (t)", 2000),
        ("Delivery goods (kg)", "Capacity goods (t)", 2000),
        ("Volume (litres)", "capacity_m3", 2000),
        ("No. of pallets", "Pallet capacity", 2),
        ("Passengers", "Seats", 2),
        ("Milk", "capacity_milk", 2),
        ("Load #1", "Capacity #1", 2),
        ("Delivery postcode", "capacity_postcode", 2),
    ],
)
def test_a_load_finds_its_capacity_by_meaning_and_unit(load, capacity, size):
    conversion = with_columns({load: 7}, {capacity: 2})
    [stop], [vehicle] = conversion.request["stops"], conversion.request["vehicles"]
    [name] = stop["delivery"]
    assert (stop["delivery"], vehicle["capacity"]) == ({name: 7}, {name: size})
    assert conversion.warnings == []


def test_weight_and_volume_find_their_own_capacities():
    stop = {"Volume": 1, "Weight": 2, "Return weight": 3}
    request = with_columns(stop, {"capacity_kg": 20, "Capacity (m³)": 10}).request
    assert request["stops"][0]["delivery"] == {"m3": 1, "kg": 2}
    assert request["stops"][0]["pickup"] == {"kg": 3}


@pytest.mark.parametrize(
    ("stop", "vehicle", "expected"),
    [
        ({"delivery": 1, "Weight": 9}, {"capacity": 5}, ["constraint_ignored"]),
        ({"delivery_kg": 1, "Weight (kg)": 9}, {"capacity_kg": 5}, ["constraint_ignored"]),
        (
            {"delivery_weight": 1, "Weight": 9},
            {"capacity_weight": 5, "max_payload": 3},
            ["constraint_ignored", "weightless_payload"],
        ),
        ({"Weight": 1}, {"Weight": 5}, ["column_reread"]),
        ({"Volume (gal)": 1}, {"capacity_m3": 5}, ["unit_assumed"]),
        ({"Demand": 9}, {}, ["constraint_ignored"]),
        ({"Pallets": 9}, {"capacity_kg": 5}, ["unused_capacity", "constraint_ignored"]),
        ({"Demand": 1}, {"capacity_kg": 5}, ["unit_assumed"]),
        ({"Delivery postcode": 10115}, {"capacity": 5}, ["unused_capacity", "column_ignored"]),
        ({}, {"Max weight": 5}, ["constraint_ignored"]),
        ({}, {"Number": 5}, ["constraint_ignored"]),
        ({}, {"cost_fixed": 5}, ["costs_ignored"]),
        ({"Ankunft": "08:00"}, {}, ["constraint_ignored"]),
        ({"Weight": "800 kg"}, {}, ["constraint_ignored"]),
        ({"Priority": "high"}, {}, ["constraint_ignored"]),
        ({"Phone": 123456, "House no.": 4, "Note": "ring"}, {}, ["column_ignored"] * 3),
        ({"skills": "Lift"}, {"skills": "lift"}, ["skill_case"]),
    ],
)
def test_nothing_that_looks_like_a_constraint_is_dropped_quietly(stop, vehicle, expected):
    conversion = with_columns(stop, vehicle)
    assert codes(conversion) == expected
    carried = [warning["code"] for warning in conversion.request.get("warnings", [])]
    assert carried == [code for code in expected if code != "column_ignored"]


def test_a_few_bad_cells_under_an_everyday_name_are_refused():
    stops = "id,x,y,Weight kg\na,1,2,3\nb,1,2,tbc\nc,1,2,3"
    assert faults(read, stops)[0].startswith("stops.csv, row 3, column Weight kg: ")


def test_a_load_with_units_in_its_cells_is_refused_rather_than_dropped():
    assert "with no unit" in faults(with_columns, {"Weight": "800 kg"}, {"capacity": 220})[0]


def test_a_type_of_order_gives_a_demand_its_direction():
    stops = read("id,x,y,Order type,demand_kg\na,1,2,D,3\nb,1,2,P,4").request["stops"]
    assert [(s.get("delivery"), s.get("pickup")) for s in stops] == [
        ({"kg": 3}, None),
        (None, {"kg": 4}),
    ]


@pytest.mark.parametrize(
    ("header", "rows", "ids"),
    [
        ("customerId,name", "1,a 2,b", ["a", "b"]),
        ("Order #,name", "7,a 8,a", ["7", "8"]),
        ("Client no.,Order ID", "1,7 2,8", ["7", "8"]),
        ("store_id,city", "5,a 5,b", ["1", "2"]),
    ],
)
def test_the_id_is_the_best_column_that_does_not_repeat(header, rows, ids):
    text = f"{header},x,y\n" + "".join(f"{row},1,2\n" for row in rows.split())
    assert [stop["id"] for stop in read(text).request["stops"]] == ids


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("GPS", "(52.5 13.4)"),
        ("Location", "52.5,13.4"),
        ("Lat/Long", "52,5 13,4"),
        ("lng_lat", "13.4, 52.5"),
        ("geometry", "POINT (13.4 52.5)"),
    ],
)
def test_coordinates_may_share_a_cell(header, cell):
    request = read(f"id;{header}\na;{cell}", "id,lat,lon\nv,52,13").request
    assert request["locations"] == [
        {"id": "a", "lat": 52.5, "lon": 13.4},
        {"id": "depot", "lat": 52, "lon": 13},
    ]


@pytest.mark.parametrize("cells", ["13.41,52.52", "52.52,13.41"])
def test_degrees_under_x_and_y_are_settled_by_a_depot_in_degrees(cells):
    request = read(f"id,X,Y\na,{cells}", "id\nv", depot="52.5,13.4").request
    assert request["locations"][0] == {"id": "a", "lat": 52.52, "lon": 13.41}


@pytest.mark.parametrize(
    ("needed", "offered", "skills"),
    [
        ("lift, cold", "cold, lift", ["lift", "cold"]),
        ("class C, heavy", "class C, heavy", ["class C, heavy"]),
        ("class C, heavy", "class C, heavy|heavy", ["class C, heavy"]),
    ],
)
def test_a_list_splits_at_commas_where_that_is_clear(needed, offered, skills):
    request = with_columns({"skills": needed}, {"skills": offered}).request
    assert request["stops"][0]["skills"] == skills


def test_a_list_of_ids_splits_at_commas_unless_it_is_an_id():
    vehicles = "id;start_x;start_y\nu;0;0\nv;0;0\nv, u;0;0"
    stops = read("id;x;y;allowed_vehicles\na;1;2;u, v\nb;1;2;v, u", vehicles).request["stops"]
    assert [stop["allowed_vehicles"] for stop in stops] == [["u", "v"], ["v, u"]]


def test_a_choice_outranks_every_name():
    choices = ["stops:Dauer (h)=service_time", "penalty=metadata", "Preis=ignore", "Gone=id"]
    columns = {"service_time": 5, "Dauer (h)": 1, "penalty": 3, "Preis": 4}
    conversion = with_columns(columns, column=choices)
    assert conversion.request["stops"] == [
        {"id": "a", "service_time": 60, "metadata": {"service_time": "5", "penalty": "3"}}
    ]
    assert codes(conversion) == ["unused_choice", "constraint_ignored"]


@pytest.mark.parametrize(
    ("choice", "reason"), [("Kunde", "as HEADER=field"), ("a=latt", 'Did you mean "lat"?')]
)
def test_a_bad_choice_is_refused(choice, reason):
    assert reason in faults(with_columns, column=[choice])[0]


def test_a_refusal_keeps_the_warnings_and_the_preview():
    with pytest.raises(TableError) as caught:
        read("Kunde;Breite;Länge\nDepot;52,5;13,4\nA;52,6;13,5", EMPTY_VAN)
    assert [fault.setting for fault in caught.value.faults] == ["column"]
    assert codes(caught.value).count("constraint_ignored") == 2
    assert [c["doubtful"] for c in caught.value.previews[0]["columns"]] == [False, True, True]


def test_files_with_everyday_names_are_told_apart():
    stops, vehicles = b"Order no,Lat,Lng,Demand\n7,1,2,3", b"Truck,Lat,Lng,Capacity\nT,1,1,9"
    request = read_tables([Upload("a.csv", vehicles), Upload("b.csv", stops)], TableSettings())
    assert [request.request[name][0]["id"] for name in ("stops", "vehicles")] == ["7", "T"]


def test_everyday_names_do_not_turn_stops_into_vehicles():
    uploads = [
        Upload("a.csv", b"id,x,y,open,from\ns,1,2,yes,a"),
        Upload("b.csv", EMPTY_VAN.encode()),
    ]
    assert read_tables(uploads, TableSettings()).request["stops"][0]["id"] == "s"


def test_a_lone_sheet_in_another_language_is_shown_as_the_stops():
    with pytest.raises(TableError) as caught:
        read_book(saved(book(Kunden=[["Kunde", "Breite", "Länge"], ["A", 52.5, 13.4]])))
    assert [table["role"] for table in caught.value.previews] == ["stops"]


def test_a_chosen_load_keeps_the_unit_that_ends_its_header():
    conversion = with_columns({"weight_lb": 1}, {"capacity_kg": 10}, column=["weight_lb=pickup"])
    assert conversion.request["vehicles"][0]["capacity"] == {"weight": pytest.approx(22.046, 1e-4)}


def test_a_sheet_that_only_has_the_name_of_a_table_is_left_out():
    stops, van = [["id", "x", "y"], ["a", 1, 2]], [["id", "start_x", "start_y"], ["v", 0, 0]]
    data = saved(book(Sheet1=stops, Sheet2=van, breaks=[["Lunch is at noon"]]))
    assert codes(read_book(data)) == ["sheet_ignored"]
