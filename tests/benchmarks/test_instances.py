"""Each reader on a made-up file in its format, with a plan whose value is known."""

import pytest

from benchmarks import instances
from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.model.plan import Route

# Two stops, on a tour of 5 + 5 + 6 with the depot.
POINTS = "NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 6 0\n"
LKH_LOADS = "PICKUP_AND_DELIVERY_SECTION\n1 0 0 90 7 0 0\n2 0 20 30 2 1 8\n3 0 0 90 2 4 0\nEOF\n"
LKH_HEADER = "DIMENSION : 3\nVEHICLES : 3\nCAPACITY : 10\n"
DEMANDS = "DEMAND_SECTION\n1 0\n2 8\n3 1\nDEPOT_SECTION\t\n\t1\n\t-1\nEOF\n"
PAIR = "0 0 0 0 0 90 0 0 0\n1 3 4 8 0 9 2 0 2\n2 6 0 -8 0 90 2 1 0\n"
WINDOWS = (
    f"{LKH_HEADER}SERVICE_TIME: 2\nNODE_COORD_SECTION\n1 0 0\n2 1 1\n3 3 3\n"
    "TIME_WINDOW_SECTION\n1 0 90\n2 0 9\n3 0 90\n"
)
FILES = {
    "li_lim": (f"3 10 1\n{PAIR}", 16),
    "sartori_buriol": (f"CAPACITY: 10\nNODES\n{PAIR}EDGES\n0 5 1\n1 0 5\n7 1 0\nEOF\n", 17),
    "mtvrptwr": (
        f"{WINDOWS}RELEASE_TIME_SECTION\n1 0\n2 7\n3 0\nVEHICLES_RELOAD_DEPOT_SECTION\n1 1\n"
        f"{DEMANDS}",
        pytest.approx(1.4 + 2.8 + 4.2),
    ),
    "dethloff": (
        f"TYPE : VRPSPD\n{LKH_HEADER}DISTANCE : 0\nEDGE_WEIGHT_SECTION\n"
        f"0 50000 1\n1 0 50000\n65000 1 0\n{LKH_LOADS}",
        16.5,
    ),
    "salhi_nagy": (f"TYPE : VRPMPD\n{LKH_HEADER}DISTANCE : 20\n{POINTS}{LKH_LOADS}", 16),
    "wang_chen": (f"TYPE : VRPSPDTW\n{LKH_HEADER}{POINTS}{LKH_LOADS}", 16),
    "jd": (
        f"{LKH_HEADER}DISPATCHINGCOST : 300\nUNITCOST : 0.5\nNODE_SECTION\n0,0,0,0,90,0\n"
        "1,8,1,0,9,2\n2,0,4,0,90,2\nDISTANCETIME_SECTION\n0,1,50,5\n1,2,50,5\n2,0,60,6\n",
        380,
    ),
    "cvrp_x": (f"{LKH_HEADER}NODE_COORD_SECTION\n1 0 0\n2 1 1\n3 3 3\n{DEMANDS}", 1 + 3 + 4),
    "sdvrptw": (
        f"TYPE: SDVRPTW\nEDGE_WEIGHT_TYPE: EUC_2D\n{WINDOWS}"
        f"VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2 3\n2 2\n3 3\n{DEMANDS}",
        pytest.approx(1.414 + 2.828 + 4.243),
    ),
    "mdvrptw": (
        "TYPE: MDVRPTW\nEDGE_WEIGHT_TYPE: EUC_2D\nDIMENSION: 4\nVEHICLES: 2\nCAPACITY: 9\n"
        "NODE_COORD_SECTION\n1 9 9\n2 0 0\n3 1 1\n4 3 3\nDEMAND_SECTION\n1 0\n2 0\n3 8\n4 1\n"
        "TIME_WINDOW_SECTION\n1 0 90\n2 0 90\n3 0 9\n4 0 90\n"
        "VEHICLES_DEPOT_SECTION\n1 2\n2 1\nDEPOT_SECTION\n1\n2\nEOF\n",
        pytest.approx(1.414 + 2.828 + 4.243),
    ),
    "ortec": (
        "TYPE: VRPTW\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
        f"{WINDOWS}EDGE_WEIGHT_SECTION\n0 5 1\n1 0 5\n7 1 0\n{DEMANDS}",
        17,
    ),
    "hfvrp_x": (
        f"DIMENSION: 3\nVEHICLES: 3\n{POINTS}CAPACITY_SECTION\n1 10\n2 10\n3 20\n"
        f"VEHICLES_UNIT_DISTANCE_COST_SECTION\n1 50\n2 50\n3 100\n{DEMANDS}",
        8,
    ),
    "avci_hvrpspd": ("1\n1 10 1.5 80\n3\n0 0 0 0 0\n1 8 1 3 4\n2 0 4 6 0\n", 104),
    "mcvrp_abdulkader": ("0 0 0 10 5 2 999999 0\n1 3 4 8 1\n2 6 0 1 4\n", 16),
    "mdvrp_cordeau": ("2 1 2 2\n20 10\n0 9\n1 3 4 2 8 1\n2 6 0 2 1 1\n3 0 0 0 0\n4 9 9 0 0\n", 16),
    "minmax_mtsp": ("tiny EUC_2D 3 2\n1 0 0\n2 3e0 4\n3 6 0\nEOF\n", 16),
}


def load(data, set_name, csv_vehicles="", **options):
    (data / set_name).mkdir(exist_ok=True)
    (data / set_name / "tiny.1_2.txt").write_text(FILES[set_name][0])
    table = f"instance,value,proven_optimal,vehicles\ntiny.1_2,15.5,unknown,{csv_vehicles}\n"
    (data / set_name / "best_known.csv").write_text(table)
    (name,) = instances.names(data, set_name)
    assert instances.stop_count(data, set_name, name) == 2
    return instances.load(data, set_name, name, **options)


@pytest.mark.parametrize("set_name", FILES)
def test_a_plan_has_the_value_that_its_set_defines(tmp_path, set_name):
    instance = load(tmp_path, set_name)
    evaluation = evaluate(instance.problem, [Route(0, (0, 1))])
    assert (evaluation.violations, evaluation.value) == ((), FILES[set_name][1])
    assert (instance.best_known, instance.proven_optimal) == (15.5, False)


@pytest.mark.parametrize("set_name", ["dethloff", "jd", "avci_hvrpspd"])
def test_deliveries_and_pickups_come_from_the_right_columns(tmp_path, set_name):
    first = load(tmp_path, set_name).problem.stops[0]
    assert (first.delivery, first.pickup) == ((8,), (1,))


@pytest.mark.parametrize("set_name", ["salhi_nagy", "mdvrp_cordeau"])
def test_the_route_limit_covers_travel_and_service(tmp_path, set_name):
    problem = load(tmp_path, set_name).problem
    (route,) = evaluate(problem, [Route(0, (0, 1))]).routes
    assert route.duration == problem.vehicles[0].max_duration == 20


def test_the_fleet_is_that_of_the_best_known_value_unless_the_header_is_asked_for(tmp_path):
    assert load(tmp_path, "wang_chen", 2).problem.vehicles[0].count == 2
    assert load(tmp_path, "wang_chen", 2, header_fleet=True).problem.vehicles[0].count == 3


def test_equal_vehicles_become_copies(tmp_path):
    vehicles = load(tmp_path, "hfvrp_x").problem.vehicles
    assert [(vehicle.capacity, vehicle.count) for vehicle in vehicles] == [((10,), 2), ((20,), 1)]
