"""The problems of each row, and its time limit."""

import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks import airlift, city, instances, small_days
from combiroute.routing.model.options import Method
from combiroute.routing.model.problem import Objective, Problem
from combiroute.schemas.request import load_request

CASES = Path(__file__).parents[2] / "tests" / "cases"
CITIES = {"city": city.generate, "penalties": city.with_penalties, "mixed": city.with_mixed_fleet}


class Row(NamedTuple):
    """`subset` is how many of its instances the short mode gives each solver."""

    key: str
    title: str
    seconds: float
    names: Callable[[Path], list[str]]
    subset: tuple[int, int]
    method: Method = Method.AUTO
    has_peer: bool = True


def _listed(*names: str) -> Callable[[Path], list[str]]:
    return lambda _data: list(names)


def _published(folder: str, fewest: int, most: int) -> Callable[[Path], list[str]]:
    def names(data: Path) -> list[str]:
        sizes = {n: instances.stop_count(data, folder, n) for n in instances.names(data, folder)}
        chosen = [name for name in sizes if fewest <= sizes[name] <= most]
        return [f"{folder}/{name}" for name in sorted(chosen, key=sizes.get)]

    return names


def _whole_day_rows() -> Iterator[Row]:
    def row(stops: int, title: str, seconds: float, mixes: list[str], objectives: list[str]) -> Row:
        names = [f"day/{stops}/{mix}/{objective}" for mix in mixes for objective in objectives]
        title = f"A day of {stops} stops, {title}"
        return Row("whole_day", title, seconds, _listed(*names), (len(names), 0), has_peer=False)

    features = small_days.FEATURES
    all_but_one = ["+".join(f for f in features if f != left_out) for left_out in ("", *features)]
    yield row(8, "all features or all but one", 2, all_but_one, list(Objective))
    alone = [f"windows+{feature}" for feature in features if feature != "windows"]
    for stops in (12, 16, 24, 50, 100):
        yield row(stops, "windows and one other feature", 5, alone, [Objective.COST])


def _gap_rows() -> Iterator[Row]:
    def row(key: str, title: str, seconds: float, names: Callable[[Path], list[str]]) -> Row:
        return Row(key, f"{title}, in {seconds:g} s", seconds, names, (1, 0), has_peer=False)

    for stops, seconds in ((60, 10), (150, 10), (400, 10), (400, 60)):
        names = _listed(*(f"city/{stops}/{seed}" for seed in range(10)))
        yield row("city" + "_long" * (seconds > 10), f"City, {stops} stops", seconds, names)
    for stops, seconds in ((50, 60), (100, 10), (100, 60), (300, 60), (1_000, 60)):
        names = _listed(*(f"airlift/{stops}/{seed}/distance" for seed in range(10)))
        key = f"airlift_{stops}" + "_long" * (stops == 100 and seconds > 10)
        yield row(key, f"Airlift, {stops:,} stops", seconds, names)
    for folder in ("cvrp_x", "ortec", "vrptw_solomon"):
        yield row(folder, f"`{folder}`", 60, _published(folder, 1, 1_000))
    for kind, title in (("penalties", "penalties"), ("mixed", "a mixed fleet")):
        names = _listed(*(f"{kind}/{stops}/{seed}" for stops in (45, 60) for seed in range(5)))
        yield row("brief", f"45 to 60 stops with {title}", 3, names)


def _rows() -> Iterator[Row]:
    cases = ("distance", "8400", "any-fleet", "makespan", "handling", "sequential")
    yield Row(
        "cases", "The six airlift cases", 20, _listed(*(f"case/airlift-{c}" for c in cases)), (6, 2)
    )
    for objective in ("distance", "makespan"):
        names = _listed(f"case/airlift-{objective}")
        title = f"The example by `arc_flow` alone, {objective}"
        yield Row("arc_flow", title, 120, names, (1, 0), Method.ARC_FLOW, has_peer=False)
    for stops, seconds in ((12, 2), (16, 5), (20, 10), (25, 60)):
        for objective in ("distance", "makespan"):
            names = _listed(*(f"airlift/{stops}/{seed}/{objective}" for seed in range(10)))
            yield Row("airlift", f"Airlift, {stops} stops, {objective}", seconds, names, (10, 1))
    yield from _whole_day_rows()
    names = _listed(*(f"avci_hvrpspd/instance{number}" for number in range(101, 107)))
    yield Row("avci_hvrpspd", "`avci_hvrpspd` 101 to 106", 30, names, (6, 2))
    yield Row("dethloff", "`dethloff`", 60, _published("dethloff", 50, 50), (14, 2))
    names = _published("montane_galvao", 100, 200)
    yield Row("montane_galvao", "`montane_galvao`, 100 to 200 stops", 60, names, (3, 1))
    yield from _gap_rows()
    for stops in (1_000, 10_000):
        names = _listed(*(f"airlift/{stops}/0/{objective}" for objective in Objective))
        title = f"Airlift, {stops:,} stops, each objective"
        yield Row("large", title, 5, names, (3, 0), has_peer=False)


ROWS = list(_rows())


def evenly_spaced(names: list[str], count: int) -> list[str]:
    """The middle one of each of `count` equal parts."""
    count = min(count, len(names))
    return [names[(2 * part + 1) * len(names) // (2 * count)] for part in range(count)]


def load(name: str, data: Path) -> tuple[Problem, float | None]:
    """A problem, and the value of the best plan known for it."""
    match name.split("/"):
        case ["airlift", stops, seed, objective]:
            return airlift.generate(int(stops), int(seed), objective), None
        case ["day", stops, mix, objective]:
            return small_days.generate(int(stops), 0, objective, mix.split("+")), None
        case [kind, stops, seed] if kind in CITIES:
            return CITIES[kind](int(stops), int(seed)), None
        case ["case", case]:
            request = load_request(json.loads((CASES / f"{case}.json").read_text()))
            return request.problem, json.loads((CASES / "expected.json").read_text())[case]["value"]
    instance = instances.load(data, *name.split("/"))
    return instance.problem, instance.best_known
