"""The sets in dialects of TSPLIB: `KEY : value` lines, then named sections. The depot is first.

The dialects contradict their own headers (on rounding, scale and column order), so each reader
states what its set means rather than leaving that to a general parser.
"""

from collections import Counter
from dataclasses import replace
from math import inf
from pathlib import Path

import numpy as np

from benchmarks.instances.parts import (
    GOODS,
    UNIT_SPEED,
    ample_count,
    limit,
    numbers,
    plane,
    tabulated,
)
from combiroute.formats.instances.distances import Precision
from combiroute.formats.instances.reader import read_instance
from combiroute.routing.model.network import Matrices
from combiroute.routing.model.problem import Objective, Problem, Reload, Stop, Vehicle
from combiroute.routing.model.rounding import Rounding
from combiroute.schemas.request import load_request

Sections = dict[str, list[list[float]]]

DETHLOFF_SCALE = 10_000
HFVRP_COST_SCALE = 100


def read_lkh(path: Path) -> Problem:
    """Pickup comes before delivery here, and `DISTANCE` limits travel plus service."""
    header, sections = _parse(path)
    size, has_windows = int(header["DIMENSION"]), header["TYPE"].endswith("TW")
    if "EDGE_WEIGHT" in sections:
        weights = np.concatenate(sections["EDGE_WEIGHT"]).reshape(size, size)
        network = tabulated(Matrices(weights / DETHLOFF_SCALE))
    else:
        network = plane(_points(sections))
    depot, *rows = (row[2:] for row in sections["PICKUP_AND_DELIVERY"])
    stops = tuple(
        Stop(str(i), i, (delivery,), (pickup,), service, ((opens, closes),) if has_windows else ())
        for i, (opens, closes, service, pickup, delivery) in enumerate(rows, 1)
    )
    vehicle = Vehicle(
        "truck",
        start=0,
        end=0,
        capacity=(float(header["CAPACITY"]),),
        count=int(header["VEHICLES"]),
        speed=UNIT_SPEED,
        shift_start=depot[0],
        shift_end=depot[1] if has_windows else inf,
        max_duration=limit(header.get("DISTANCE", 0)),
    )
    return Problem(network, (vehicle,), stops, GOODS)


def read_jd(path: Path) -> Problem:
    header, sections = _parse(path)
    size = int(header["DIMENSION"])
    legs = np.array(sections["DISTANCETIME"])
    tables = np.full((2, size, size), inf)
    tables[:, legs[:, 0].astype(int), legs[:, 1].astype(int)] = legs[:, 2:].T
    depot, *rows = sections["NODE"]
    stops = tuple(
        Stop(str(i), i, (delivery,), (pickup,), service, ((opens, closes),))
        for i, (_, delivery, pickup, opens, closes, service) in enumerate(rows, 1)
    )
    vehicle = Vehicle(
        "truck",
        start=0,
        end=0,
        capacity=(float(header["CAPACITY"]),),
        count=int(header["VEHICLES"]),
        fixed_cost=float(header["DISPATCHINGCOST"]),
        distance_cost=float(header["UNITCOST"]),
        shift_start=depot[3],
        shift_end=depot[4],
    )
    return Problem(tabulated(Matrices(*tables)), (vehicle,), stops, GOODS, Objective.COST)


def read_cvrp(path: Path) -> Problem:
    """Distances are rounded to whole numbers."""
    header, sections = _parse(path)
    stops = _delivery_stops(sections)
    vehicle = Vehicle("truck", 0, 0, (float(header["CAPACITY"]),), ample_count(len(stops)))
    return Problem(plane(_points(sections), Rounding.NEAREST), (vehicle,), stops, GOODS)


def read_hfvrp(path: Path) -> Problem:
    """The file has a row for each vehicle; equal rows become copies of one type."""
    header, sections = _parse(path)
    zeros = [[0.0, 0.0]] * int(header["VEHICLES"])
    columns = ("CAPACITY", "VEHICLES_FIXED_COST", "VEHICLES_UNIT_DISTANCE_COST")
    values = ([value for _, value in sections.get(name, zeros)] for name in columns)
    types = Counter(zip(*values, strict=True))
    stops = _delivery_stops(sections)
    vehicles = tuple(
        Vehicle(
            f"type{number}",
            start=0,
            end=0,
            capacity=(capacity,),
            count=min(count, ample_count(len(stops), len(types))),
            fixed_cost=fixed / HFVRP_COST_SCALE,
            distance_cost=variable / HFVRP_COST_SCALE,
        )
        for number, ((capacity, fixed, variable), count) in enumerate(types.items(), 1)
    )
    return Problem(plane(_points(sections)), vehicles, stops, GOODS, Objective.COST)


def read_windows(path: Path) -> Problem:
    """With prizes, or reloads and release times, if it has them. Legs are cut to one decimal."""
    header, sections = _parse(path)
    points, (hours, *windows) = _points(sections), sections["TIME_WINDOW"]
    prizes = [row[1] for row in sections.get("PRIZE", ())]
    releases = [row[1] for row in sections.get("RELEASE_TIME", ())]
    stops = tuple(
        replace(
            stop,
            service_time=float(header["SERVICE_TIME"]),
            time_windows=((opens, closes),),
            penalty=prizes[stop.location] if prizes else None,
            release_time=releases[stop.location] if releases else 0.0,
        )
        for stop, (_, opens, closes) in zip(_delivery_stops(sections), windows, strict=True)
    )
    vehicle = Vehicle(
        "truck",
        start=0,
        end=0,
        capacity=(float(header["CAPACITY"]),),
        count=int(header["VEHICLES"]),
        speed=UNIT_SPEED,
        shift_start=hours[1],
        shift_end=hours[2],
        reload=Reload((0,)) if "VEHICLES_RELOAD_DEPOT" in sections else None,
    )
    return Problem(plane(points, Rounding.DOWN, 10), (vehicle,), stops, GOODS)


def read_vrplib(path: Path) -> Problem:
    """By the product's own reader. Legs that are not listed are rounded to a thousandth."""
    request, _ = read_instance(path.read_bytes(), precision=Precision(Rounding.NEAREST, 1000))
    return load_request(request).problem


def _parse(path: Path) -> tuple[dict[str, str], Sections]:
    header: dict[str, str] = {}
    sections: dict[str, list[list[str]]] = {}
    rows: list[list[str]] = []
    for line in map(str.strip, path.read_text().splitlines()):
        if line.endswith("_SECTION"):
            rows = sections[line.removesuffix("_SECTION")] = []
        elif ":" in line:
            key, _, value = line.partition(":")
            header[key.strip()] = value.strip()
        elif line and line != "EOF":
            rows.append(line.replace(",", " ").split())
    return header, {name: numbers(rows) for name, rows in sections.items()}


def _points(sections: Sections) -> np.ndarray:
    return np.array([row[1:] for row in sections["NODE_COORD"]])


def _delivery_stops(sections: Sections) -> tuple[Stop, ...]:
    demands = enumerate(sections["DEMAND"][1:], 1)
    return tuple(Stop(str(i), i, (demand,), (0.0,)) for i, (_, demand) in demands)
