import pytest

from combiroute.formats.instances.distances import Precision
from combiroute.formats.instances.reader import is_instance, read_instance
from combiroute.routing.model.rounding import Rounding
from combiroute.schemas.faults import InvalidInputError
from combiroute.schemas.limits import Limits
from combiroute.schemas.request import load_request

POINTS = "NODE_COORD_SECTION\n1 0 0\n2 1 1\n3 2 2\n"
CVRP = f"""NAME : GEOFFREY
COMMENT : Zürich: no EOF here
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
{POINTS}DEMAND_SECTION
1 0
2 4
3 7
DEPOT_SECTION
1
-1
EOF
"""
LKH = f"""TYPE : VRPSPDTW
DIMENSION : 3
VEHICLES : 1
CAPACITY : 10
DISTANCE : 200
SCALE : 1000
EDGE_WEIGHT_TYPE : EXACT_2D
{POINTS}PICKUP_AND_DELIVERY_SECTION
1 0 5 900 9 0 0
2 0 10 20 3 1 2
3 0 0 800 3 5 6
DEPOT_SECTION
1
-1
"""
FLEET = "CAPACITY_SECTION\n1 5\n2 9\n3 5\nVEHICLES_FIXED_COST_SECTION\n1 30\n2 70\n3 30\n"
MIXED = CVRP.replace("CVRP", "HFVRP").replace("CAPACITY : 10\n", "VEHICLES : 3\n" + FLEET)


def problem_of(text):
    return load_request(read_instance(text.encode()).request).problem


def legs_from_depot(text):
    return problem_of(text).network.distances("default", 0, [1, 2]).tolist()


def test_a_cvrp_has_an_unlimited_fleet_and_the_files_node_numbers():
    problem = problem_of(CVRP)
    assert [(stop.id, stop.delivery) for stop in problem.stops] == [("2", (4,)), ("3", (7,))]
    assert [(vehicle.count, vehicle.capacity) for vehicle in problem.vehicles] == [(2, (10,))]


@pytest.mark.parametrize(
    ("text", "legs"),
    [
        (CVRP, [1, 3]),
        (CVRP.replace("EUC_2D", "CEIL_2D"), [2, 3]),
        (CVRP.replace("EUC_2D", "FLOOR_2D"), [1, 2]),
        (MIXED, [2**0.5, 8**0.5]),
        (LKH, [2**0.5, 8**0.5]),
    ],
    ids=["cvrp", "ceil", "floor", "hfvrp", "lkh"],
)
def test_distances_are_rounded_as_the_family_publishes_them(text, legs):
    assert legs_from_depot(text) == pytest.approx(legs)


def test_lkh_lists_pickup_before_delivery_and_limits_duration():
    problem = problem_of(LKH)
    stop, (vehicle,) = problem.stops[0], problem.vehicles
    assert (stop.pickup, stop.delivery, stop.service_time) == ((1,), (2,), 3)
    request = read_instance(LKH.encode()).request
    assert request["stops"][0]["time_windows"] == [[10, 20]]
    assert (request["vehicles"][0]["shift"], vehicle.max_duration) == ([5, 900], 200)
    assert problem.travel_times(vehicle, 0, 1) == pytest.approx(2**0.5)


def test_equal_vehicles_become_copies_and_costs_set_the_objective():
    problem = problem_of(MIXED)
    fleet = [(vehicle.count, vehicle.capacity, vehicle.fixed_cost) for vehicle in problem.vehicles]
    assert fleet == [(2, (5,), 30), (1, (9,), 70)]
    assert problem.objective == "cost"


def test_a_fleet_past_the_limit_is_cut_with_a_note():
    request, (note,) = read_instance(MIXED.encode(), Limits(max_vehicles=2))
    assert [vehicle["count"] for vehicle in request["vehicles"]] == [1, 1]
    assert "cut to 1" in note


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "0 5\n6 5 0 7 6\n7 0"),
        ("LOWER_ROW", "5 6 7"),
        ("UPPER_ROW", "5 6\n7"),
        ("LOWER_DIAG_ROW", "0 5 0 6 7 0"),
        ("UPPER_DIAG_ROW", "0 5 6 0 7 0"),
    ],
)
def test_every_matrix_layout_gives_the_same_legs(layout, numbers):
    text = CVRP.replace("EUC_2D", f"EXPLICIT\nEDGE_WEIGHT_FORMAT : {layout}")
    network = problem_of(text.replace(POINTS, f"EDGE_WEIGHT_SECTION\n{numbers}\n")).network
    assert network.matrices["default"].distances.tolist() == [[0, 5, 6], [5, 0, 7], [6, 7, 0]]


@pytest.mark.parametrize(
    "content",
    [
        CVRP.encode("utf-8-sig"),
        CVRP.encode("utf-16"),
        CVRP.encode("cp1252"),
        CVRP.replace("\n", "\t\r\n\r\n").encode(),
        CVRP.replace("2 4\n3 7", "3 7\n2 4").encode(),
    ],
    ids=["bom", "utf-16", "cp1252", "crlf", "rows out of order"],
)
def test_the_way_a_file_is_saved_makes_no_difference(content):
    assert is_instance(content)
    assert read_instance(content) == read_instance(CVRP.encode())


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("TYPE : CVRP", "TYPE : VRPB", "VRPB"),
        ("NAME", "My instance\nNAME", '"MY INSTANCE" is out of place'),
        ("EUC_2D", "XRAY1", "XRAY1"),
        ("DEPOT_SECTION", "BACKHAUL_SECTION\n2 -1\nDEPOT_SECTION", "BACKHAUL"),
        ("EOF\n", "VEHICLES_RELOAD_DEPOT_SECTION\n1 2\n", "node 2, which is not a depot"),
        ("EOF\n", "VEHICLES_ALLOWED_CLIENTS_SECTION\n3 2\n", "numbered from 1 to 2"),
        ("TYPE : CVRP", "TYPE : CVRP\nSCALE : 0", "SCALE must be"),
        ("3 7\n", "", "DEMAND_SECTION has 2 rows"),
        ("3 7", "2 7", "numbered from 1 to 3"),
        ("3 7", "3 7,5", '"7,5"'),
        ("3 7", "3 7 1", "needs 2 numbers"),
        ("CAPACITY : 10\n", "", "no CAPACITY"),
        ("CAPACITY : 10", "CAPACITY : 10\nCAPACITY : 20", "twice"),
        ("1\n-1", "1\n2\n-1", "several depots"),
        ("1\n-1", "0\n-1", "node numbers"),
        ("DIMENSION : 3", "DIMENSION : 1000000000", "limit"),
    ],
)
def test_what_cannot_be_read_faithfully_is_refused(old, new, cause):
    with pytest.raises(InvalidInputError, match=cause):
        read_instance(CVRP.replace(old, new).encode())


@pytest.mark.parametrize(
    ("weights", "legs"),
    [
        ("EUC_2D", [1.4, 2.8]),
        ("CEIL_2D", [1.5, 2.9]),
        ("FLOOR_2D", [1.4, 2.8]),
        ("ATT", [0.5, 0.9]),
        ("EXACT_2D", [2**0.5, 8**0.5]),
    ],
)
@pytest.mark.parametrize("kind", ["CVRP", "HFVRP"])
def test_scale_sets_the_precision_of_the_rounded_types(kind, weights, legs):
    text = CVRP.replace("EUC_2D", f"{weights}\nSCALE : 10").replace("CVRP", kind)
    assert legs_from_depot(text) == pytest.approx(legs)
    assert len(read_instance(text.encode()).notes) == (weights != "EXACT_2D")


def test_a_caller_may_set_the_precision():
    request, _ = read_instance(MIXED.encode(), precision=Precision(Rounding.DOWN, 100))
    assert load_request(request).problem.network.distances("default", 0, 2) == 2.82


def test_geo_reads_degrees_and_minutes_and_rounds_up():
    text = CVRP.replace("EUC_2D", "GEO").replace("2 1 1\n3 2 2", "2 0 0.30\n3 -1.00 0")
    # A degree of TSPLIB's globe is 111.3 km.
    assert legs_from_depot(text) == [56, 112]


def test_a_missing_end_is_noted():
    request, notes = read_instance(CVRP.replace("DEPOT_SECTION\n1\n-1\nEOF\n", "").encode())
    assert request == read_instance(CVRP.encode()).request
    assert "no EOF" in notes[0]


def with_sections(kind, sections):
    windows = "TIME_WINDOW_SECTION\n1 0 99\n2 0 99\n3 0 99\n"
    text = CVRP.replace("TYPE : CVRP", f"TYPE : {kind}\nVEHICLES : 2")
    return text.replace("DEPOT_SECTION", f"{windows}{sections}\nDEPOT_SECTION")


def test_reloads_and_release_times():
    sections = "RELEASE_TIME_SECTION\n1 0\n2 0\n3 40\nVEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2"
    text = with_sections("MTVRPTWR", sections)
    problem = problem_of(text)
    assert [stop.release_time for stop in problem.stops] == [0, 40]
    assert [v.reload and v.reload.locations for v in problem.vehicles] == [(0,), None]
    assert legs_from_depot(text) == [1.4, 2.8]


def test_a_prize_is_the_penalty_for_leaving_a_stop_out():
    problem = problem_of(with_sections("PCVRPTW", "PRIZE_SECTION\n1 0\n2 12\n3 0"))
    assert [stop.penalty for stop in problem.stops] == [12, None]


def test_allowed_clients_become_allowed_vehicles():
    problem = problem_of(with_sections("SDVRPTW", "VEHICLES_ALLOWED_CLIENTS_SECTION\n1 3\n2 2 3"))
    assert [stop.allowed_vehicles for stop in problem.stops] == [{1}, {0, 1}]
