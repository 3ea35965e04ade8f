"""The sets whose files are bare rows of numbers. Distances are unrounded Euclidean."""

from pathlib import Path

from benchmarks.instances.parts import GOODS, UNIT_SPEED, ample_count, limit, numbers, plane
from combiroute.routing.model.problem import Commodity, Objective, Problem, Stop, Vehicle


def read_avci(path: Path) -> Problem:
    """Vehicle types, then `id delivery pickup x y`; each block follows its number of rows."""
    rows = numbers(_lines(path))
    count = int(rows[0][0])
    types, nodes = rows[1 : 1 + count], rows[2 + count :]
    stops = tuple(Stop(str(i), i, (row[1],), (row[2],)) for i, row in enumerate(nodes[1:], 1))
    vehicles = tuple(
        Vehicle(
            f"type{number:.0f}",
            start=0,
            end=0,
            capacity=(capacity,),
            count=ample_count(len(stops), count),
            fixed_cost=fixed,
            distance_cost=variable,
        )
        for number, capacity, variable, fixed in types
    )
    return Problem(plane([row[3:] for row in nodes]), vehicles, stops, GOODS, Objective.COST)


def read_abdulkader(path: Path) -> Problem:
    """`0 x y capacity capacity stops max_duration service`, then `id x y delivery delivery`."""
    rows = numbers(_lines(path))
    *capacity, _, max_duration, service = rows[0][3:]
    stops = tuple(
        Stop(str(i), i, tuple(row[3:]), (0.0, 0.0), service) for i, row in enumerate(rows[1:], 1)
    )
    count = ample_count(len(stops))
    vehicle = Vehicle(
        "truck", 0, 0, tuple(capacity), count, UNIT_SPEED, max_duration=limit(max_duration)
    )
    commodities = (Commodity("first"), Commodity("second"))
    return Problem(plane([row[1:3] for row in rows]), (vehicle,), stops, commodities)


def read_cordeau(path: Path) -> Problem:
    """A header, `max_duration capacity` per depot, `id x y service demand`, and the depots."""
    header, *rows = numbers(_lines(path))
    _, per_depot, size, depots = map(int, header)
    fleets, nodes = rows[:depots], rows[depots:]
    stops = tuple(
        Stop(str(i + 1), i, (row[4],), (0.0,), row[3]) for i, row in enumerate(nodes[:size])
    )
    vehicles = tuple(
        Vehicle(
            f"depot{depot - size + 1}",
            start=depot,
            end=depot,
            capacity=(capacity,),
            count=per_depot,
            speed=UNIT_SPEED,
            max_duration=limit(max_duration),
        )
        for depot, (max_duration, capacity) in enumerate(fleets, size)
    )
    return Problem(plane([row[1:3] for row in nodes]), vehicles, stops, GOODS)


def read_mtsp(path: Path) -> Problem:
    """A title, then `id x y`. The number of vehicles ends the file's name."""
    points = [row[1:] for row in numbers(_lines(path)[1:])]
    vehicle = Vehicle("salesman", 0, 0, count=int(path.stem.rpartition("_")[2]), speed=UNIT_SPEED)
    stops = tuple(Stop(str(i), i) for i in range(1, len(points)))
    return Problem(plane(points), (vehicle,), stops, objective=Objective.MAKESPAN)


def _lines(path: Path) -> list[list[str]]:
    lines = map(str.split, path.read_text().splitlines())
    return [words for words in lines if words and words != ["EOF"]]
