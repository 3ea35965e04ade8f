"""The public benchmark sets, read from a folder that has a subfolder for each.

A subfolder holds the instance files and `best_known.csv` (instance, value, proven_optimal).
"""

import csv
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from benchmarks.instances import keyword_files, plain_files, shipment_files
from combiroute.routing.model.problem import Problem

SETS: dict[str, Callable[[Path], Problem]] = {
    "dethloff": keyword_files.read_lkh,
    "salhi_nagy": keyword_files.read_lkh,
    "montane_galvao": keyword_files.read_lkh,
    "cvrp_x": keyword_files.read_cvrp,
    "hfvrp_x": keyword_files.read_hfvrp,
    "avci_hvrpspd": plain_files.read_avci,
    "mcvrp_abdulkader": plain_files.read_abdulkader,
    "wang_chen": keyword_files.read_lkh,
    "jd": keyword_files.read_jd,
    "mdvrp_cordeau": plain_files.read_cordeau,
    "minmax_mtsp": plain_files.read_mtsp,
    "cvrp_xxl": keyword_files.read_cvrp,
    "li_lim": shipment_files.read_li_lim,
    "sartori_buriol": shipment_files.read_sartori_buriol,
    "mtvrptwr": keyword_files.read_windows,
    "pcvrptw": keyword_files.read_windows,
    "vrptw_solomon": keyword_files.read_windows,
    "vrptw_gh1000": keyword_files.read_windows,
    "sdvrptw": keyword_files.read_vrplib,
    "mdvrptw": keyword_files.read_vrplib,
    "ortec": keyword_files.read_vrplib,
    "cvrp_huge": keyword_files.read_cvrp,
}


@dataclass(frozen=True)
class Instance:
    name: str
    problem: Problem
    best_known: float
    proven_optimal: bool


def names(data: Path, set_name: str) -> list[str]:
    return list(_best_known(data, set_name))


def load(data: Path, set_name: str, name: str, *, header_fleet: bool = False) -> Instance:
    """Where the best-known value is for a smaller fleet than the file's, that fleet applies.

    If there is a value for a free fleet too, `distance_only`, that is used instead.
    """
    row = _best_known(data, set_name)[name]
    problem = SETS[set_name](_path(data, set_name, name))
    if row.get("vehicles") and not (header_fleet or row.get("distance_only")):
        (vehicle,) = problem.vehicles
        problem = replace(problem, vehicles=(replace(vehicle, count=int(row["vehicles"])),))
    value = float(row.get("distance_only") or row["value"])
    return Instance(name, problem, value, row["proven_optimal"] == "yes")


def stop_count(data: Path, set_name: str, name: str) -> int:
    """Read from the header if there is one, which spares building a large matrix."""
    path = _path(data, set_name, name)
    text = path.read_text()
    if dimension := re.search(r"^DIMENSION\s*:\s*(\d+)", text, re.MULTILINE):
        depots = re.search(r"^DEPOT_SECTION([\s\d]*)", text, re.MULTILINE)
        return int(dimension[1]) - (len(depots[1].split()) if depots else 1)
    return len(SETS[set_name](path).stops)


def most_routes(data: Path, set_name: str, name: str) -> int:
    """Those of the best-known plan or, where that is not stated, the size of the fleet."""
    if routes := _best_known(data, set_name)[name].get("routes"):
        return int(routes)
    return sum(vehicle.count for vehicle in load(data, set_name, name).problem.vehicles)


def _best_known(data: Path, set_name: str) -> dict[str, dict[str, str]]:
    with Path(data, set_name, "best_known.csv").open(newline="") as file:
        return {row["instance"]: row for row in csv.DictReader(file)}


def _path(data: Path, set_name: str, name: str) -> Path:
    folder = Path(data, set_name)
    for path in folder.iterdir():
        if path.stem == name and path.suffix != ".sol":
            return path
    raise FileNotFoundError(f"{folder} has no file for the instance {name}.")
