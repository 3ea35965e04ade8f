"""The runs that each part of the benchmark consists of."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from benchmarks import instances
from benchmarks.quality.generated import ADDED_STOPS, LAYOUTS
from benchmarks.quality.runs import Run
from benchmarks.quality.solvers import OURS, SOLVERS

AIRLIFT_SETS = ("airlift_distance", "airlift_makespan")
# With no best-known values, these are measured against one of the peers.
REFERENCE_PEERS = dict.fromkeys(AIRLIFT_SETS, "pyvrp") | {"breaks": "vroom"}
COMPARED_SETS = (*instances.SETS, *REFERENCE_PEERS)
# The peers that lack a set's rules, or that are not set up for them.
ABSENT_PEERS = {
    "li_lim": ("ortools",),
    "sartori_buriol": ("ortools",),
    "mtvrptwr": ("vroom", "ortools"),
    "pcvrptw": ("vroom", "ortools"),
    "breaks": ("pyvrp", "ortools"),
}
LAYOUT_SETS = ("layouts", *(f"layouts_{name}" for name in LAYOUTS))
# The sets on which threads and shorter limits are tried.
TIMING_SETS = ("montane_galvao", "cvrp_x")
CONSTRAINED_SETS = ("wang_chen", "jd", "mdvrp_cordeau")

SECONDS_PER_STOP = 0.05
CURVE_SHARES = (0.1, 0.3, 1.0)
TWO_THREAD_SHARE = 0.6
ITERATIONS = (5_000, 55_000)
_FIXED_SECONDS = {"cvrp_xxl": 60.0} | dict.fromkeys(AIRLIFT_SETS, 10.0)
_GENERATED_SIZES = (100, 200, 400, 700, 1_000)
_START_UP_SECONDS = 2


@dataclass(frozen=True)
class Selection:
    data: Path | None
    sets: Sequence[str] = COMPARED_SETS
    solvers: Sequence[str] = tuple(SOLVERS)
    per_set: int | None = None
    max_stops: int | None = None
    seed: int = 0


def standard_seconds(set_name: str, stops: int, share: float = 1.0) -> float:
    return round(share * _FIXED_SECONDS.get(set_name, SECONDS_PER_STOP * stops), 3)


def spread(sized: list[tuple[int, str]], count: int | None) -> list[tuple[int, str]]:
    """Sorts by size and name, cuts into `count` equal bands, and takes the middle of each."""
    ordered = sorted(sized)
    if count is None or count >= len(ordered):
        return ordered
    return [ordered[(2 * band + 1) * len(ordered) // (2 * count)] for band in range(count)]


def expected_seconds(run: Run) -> float:
    ends_early = run.until_complete or run.iterations
    return _START_UP_SECONDS + (2 if ends_early else run.seconds)


def _instances(selection: Selection, set_name: str) -> list[tuple[int, str]]:
    if set_name in REFERENCE_PEERS:
        sized = [(stops, f"{stops}-{seed}") for stops in _GENERATED_SIZES for seed in (1, 2)]
    elif (data := selection.data) is None:
        raise ValueError(f"The set {set_name} needs the data folder: give --data.")
    else:
        names = instances.names(data, set_name)
        sized = [(instances.stop_count(data, set_name, name), name) for name in names]
    # The cap is there to save time, which it does not where the limit is fixed.
    if selection.max_stops and set_name not in _FIXED_SECONDS:
        sized = [entry for entry in sized if entry[0] <= selection.max_stops]
    return spread(sized, selection.per_set)


def _compare(selection: Selection, sets: Sequence[str] = COMPARED_SETS) -> Iterator[Run]:
    for set_name in (name for name in selection.sets if name in sets):
        for stops, name in _instances(selection, set_name):
            for solver in selection.solvers:
                if solver not in ABSENT_PEERS.get(set_name, ()):
                    yield Run(set_name, name, stops, solver, standard_seconds(set_name, stops))


def _curve(selection: Selection) -> Iterator[Run]:
    for run in _compare(selection, TIMING_SETS):
        for share in CURVE_SHARES:
            yield replace(run, seconds=standard_seconds(run.set_name, run.stops, share))


def _threads(selection: Selection) -> Iterator[Run]:
    for run in _compare(replace(selection, solvers=[OURS]), TIMING_SETS):
        yield run
        seconds = standard_seconds(run.set_name, run.stops, TWO_THREAD_SHARE)
        yield replace(run, threads=2, seconds=seconds)


def _scale(_selection: Selection) -> Iterator[Run]:
    for stops in (1_000, 10_000):
        run = Run("scale", f"{stops}-1", stops, OURS, 10.0)
        yield run
        yield from (replace(run, seconds=120.0, iterations=count) for count in ITERATIONS)
    yield Run("one_vehicle", "5000-1", 5_000, OURS, 10.0)


def _whole_day(_selection: Selection) -> Iterator[Run]:
    yield Run("whole_day", "1000-1", 1_000, OURS, 10.0)
    for stops in (50, 100, 200):
        for name in LAYOUT_SETS:
            yield Run(name, f"{stops}-1", stops, OURS, standard_seconds(name, stops))


def _complete(selection: Selection) -> Iterator[Run]:
    everything = replace(selection, solvers=[OURS], per_set=None, max_stops=None)
    for run in _compare(everything, CONSTRAINED_SETS):
        yield replace(run, seconds=10.0, until_complete=True)


def _replan(_selection: Selection) -> Iterator[Run]:
    stops = 200 + ADDED_STOPS
    for seed in (1, 2, 3):
        yield Run("replanning", f"{stops}-{seed}", stops, OURS, 1.0)


PARTS: dict[str, Callable[[Selection], Iterator[Run]]] = {
    "compare": _compare,
    "curve": _curve,
    "threads": _threads,
    "scale": _scale,
    "whole_day": _whole_day,
    "complete": _complete,
    "replan": _replan,
}


def plan_runs(selection: Selection, parts: Sequence[str]) -> list[Run]:
    """A run that two parts have in common is made once."""
    runs = dict.fromkeys(run for part in parts for run in PARTS[part](selection))
    return [replace(run, seed=selection.seed) for run in runs if run.solver in selection.solvers]
