"""The runs that each part of the benchmark consists of."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from benchmarks import instances
from benchmarks.quality.generated import ADDED_STOPS, LAYOUTS
from benchmarks.quality.runs import Results, Run
from benchmarks.quality.solvers import OURS, PACE_SETTER, PROGRAMS, SOLVERS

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
    "sdvrptw": ("vroom", "ortools"),
    "mdvrptw": ("vroom", "ortools"),
    "cvrp_huge": ("pyvrp", "vroom", "ortools"),
}
CAPACITY_SETS = ("cvrp_x", "cvrp_xxl", "cvrp_huge")
HALVES = ("held_out", "tuning")
LAYOUT_SETS = ("layouts", *(f"layouts_{name}" for name in LAYOUTS))
# The sets on which threads and shorter limits are tried.
TIMING_SETS = ("montane_galvao", "cvrp_x")
# Threads are tried on their instances with fewer than `FEW_ROUTES` as well.
FEW_ROUTE_SETS = ("montane_galvao", "minmax_mtsp", "vrptw_solomon")
FEW_ROUTES = 8
CONSTRAINED_SETS = ("wang_chen", "jd", "mdvrp_cordeau")

SECONDS_PER_STOP = 0.05
CURVE_SHARES = (0.1, 0.3, 1.0)
TWO_THREAD_SHARE = 0.6
ITERATIONS = (5_000, 55_000)
_FIXED_SECONDS = {"cvrp_xxl": 60.0, "cvrp_huge": 60.0} | dict.fromkeys(AIRLIFT_SETS, 10.0)
_GENERATED_SIZES = (100, 200, 400, 700, 1_000)
_START_UP_SECONDS = 0.5


@dataclass(frozen=True)
class Selection:
    data: Path | None
    sets: Sequence[str] = COMPARED_SETS
    solvers: Sequence[str] = tuple(SOLVERS)
    per_set: int | None = None
    max_stops: int | None = None
    seeds: Sequence[int] = (0,)
    half: str | None = None
    names: Sequence[str] = ()
    few_routes: bool = False


def standard_seconds(set_name: str, stops: int, share: float = 1.0) -> float:
    return round(share * _FIXED_SECONDS.get(set_name, SECONDS_PER_STOP * stops), 3)


def spread(sized: list[tuple[int, str]], count: int | None) -> list[tuple[int, str]]:
    """Sorts by size and name, cuts into `count` equal bands, and takes the middle of each."""
    ordered = sorted(sized)
    if count is None or count >= len(ordered):
        return ordered
    return [ordered[(2 * band + 1) * len(ordered) // (2 * count)] for band in range(count)]


def halves(sized: list[tuple[int, str]]) -> dict[str, str]:
    """Sorted by size and name, the instances go to the two halves in turn."""
    return {name: HALVES[at % 2] for at, (_, name) in enumerate(sorted(sized))}


def pace(run: Run, results: Results) -> float:
    """FILO2's time on the instance over its limit: with this seed if known, else the lowest."""
    paces = {
        other.seed: outcome.seconds / other.seconds
        for other, outcome in results.items()
        if (other.solver, other.set_name, other.instance)
        == (PACE_SETTER, run.set_name, run.instance)
        and outcome.value is not None
    }
    return paces.get(run.seed, paces[min(paces)]) if paces and run.solver != PACE_SETTER else 1.0


def expected_seconds(run: Run) -> float:
    ends_early = run.until_complete or run.iterations
    return _START_UP_SECONDS + (2 if ends_early else run.seconds)


def _instances(selection: Selection, set_name: str) -> list[tuple[int, str, str]]:
    """The stops, name and half of each."""
    if set_name in REFERENCE_PEERS:
        sized = [(stops, f"{stops}-{seed}") for stops in _GENERATED_SIZES for seed in (1, 2)]
    elif (data := selection.data) is None:
        raise ValueError(f"The set {set_name} needs the data folder: give --data.")
    else:
        names = instances.names(data, set_name)
        sized = [(instances.stop_count(data, set_name, name), name) for name in names]
    half = halves(sized)
    sized = [entry for entry in sized if selection.half in (None, half[entry[1]])]
    if selection.names:
        sized = [entry for entry in sized if entry[1] in selection.names]
    if selection.few_routes:
        sized = [e for e in sized if instances.most_routes(data, set_name, e[1]) < FEW_ROUTES]
    # The cap is there to save time, which it does not where the limit is fixed.
    if selection.max_stops and set_name not in _FIXED_SECONDS:
        sized = [entry for entry in sized if entry[0] <= selection.max_stops]
    return [(stops, name, half[name]) for stops, name in spread(sized, selection.per_set)]


def _compare(selection: Selection, sets: Sequence[str] = COMPARED_SETS) -> Iterator[Run]:
    for set_name in (name for name in selection.sets if name in sets):
        absent = (*ABSENT_PEERS.get(set_name, ()), *(() if set_name in CAPACITY_SETS else PROGRAMS))
        solvers = [solver for solver in selection.solvers if solver not in absent]
        for stops, name, half in _instances(selection, set_name):
            seconds = standard_seconds(set_name, stops)
            for solver in sorted(solvers, key=lambda solver: solver != PACE_SETTER):
                yield Run(set_name, name, stops, solver, seconds, half=half)


def _curve(selection: Selection) -> Iterator[Run]:
    for run in _compare(selection, TIMING_SETS):
        for share in () if run.solver in PROGRAMS else CURVE_SHARES:
            yield replace(run, seconds=standard_seconds(run.set_name, run.stops, share))


def _threads(selection: Selection, sets: Sequence[str] = TIMING_SETS) -> Iterator[Run]:
    for run in _compare(replace(selection, solvers=[OURS]), sets):
        yield run
        seconds = standard_seconds(run.set_name, run.stops, TWO_THREAD_SHARE)
        yield replace(run, threads=2, seconds=seconds)


def _few_routes(selection: Selection) -> Iterator[Run]:
    return _threads(replace(selection, few_routes=True), FEW_ROUTE_SETS)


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
    everything = replace(selection, solvers=[OURS], per_set=None, max_stops=None, half=None)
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
    "few_routes": _few_routes,
    "scale": _scale,
    "whole_day": _whole_day,
    "complete": _complete,
    "replan": _replan,
}


def plan_runs(selection: Selection, parts: Sequence[str]) -> list[Run]:
    """A run that two parts have in common is made once."""
    runs = dict.fromkeys(run for part in parts for run in PARTS[part](selection))
    chosen = [run for run in runs if run.solver in selection.solvers]
    return [replace(run, seed=seed) for seed in selection.seeds for run in chosen]
