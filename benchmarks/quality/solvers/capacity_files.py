"""Files for the programs that solve capacity alone, with rounded distances."""

from pathlib import Path

from combiroute.routing.model.plan import Plan, Route
from combiroute.routing.model.problem import Problem


def write_instance(problem: Problem, folder: Path) -> Path:
    """FILO2 needs just these lines, in this order."""
    (vehicle,), points = problem.vehicles, problem.network.coordinates
    places = [vehicle.start, *(stop.location for stop in problem.stops)]
    demands = [0, *problem.deliveries[:, 0].tolist()]
    lines = [
        *("NAME : instance", "COMMENT : none", "TYPE : CVRP", f"DIMENSION : {len(places)}"),
        *("EDGE_WEIGHT_TYPE : EUC_2D", f"CAPACITY : {vehicle.capacity[0]:.0f}"),
        "NODE_COORD_SECTION",
        *(f"{node} {x} {y}" for node, (x, y) in enumerate(points[places].tolist(), 1)),
        "DEMAND_SECTION",
        *(f"{node} {demand:.0f}" for node, demand in enumerate(demands, 1)),
        *("DEPOT_SECTION", "1", "-1", "EOF", ""),
    ]
    path = folder / "instance.vrp"
    path.write_text("\n".join(lines))
    return path


def read_plan(text: str) -> Plan:
    """From lines such as `Route #1: 3 1 2`, in which the depot is 0."""
    routes = (line.partition(":")[2] for line in text.splitlines() if line.startswith("Route"))
    return tuple(Route(0, tuple(int(node) - 1 for node in route.split())) for route in routes)
