"""How soon plans are proven optimal, and the gap that is certified otherwise, beside CP-SAT.

Each run is appended to the results file as it ends, and one that is already there is skipped.
The exit status is 1 if any bound is above the value of a known plan.
"""

import json
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

import click

from benchmarks import airlift, instances, small_days
from benchmarks.hardware import describe
from combiroute.routing.model.options import Method, Options
from combiroute.routing.model.problem import Objective, Problem
from combiroute.schemas.request import load_request

CASES = Path(__file__).parent.parent / "tests" / "cases"
THREADS = 2
SOLVERS = {"combiroute": "Combiroute", "cp_sat": "CP-SAT"}
# Published values are rounded to two decimals.
PUBLISHED_PRECISION = 0.01


class Row(NamedTuple):
    """`subset` is how many of its instances the short mode gives each solver."""

    key: str
    title: str
    seconds: float
    names: Callable[[Path], list[str]]
    subset: tuple[int, int]
    method: Method = Method.AUTO
    has_peer: bool = True


class Outcome(NamedTuple):
    row: str
    instance: str
    solver: str
    value: float | None
    bound: float | None
    proven: bool
    seconds: float
    known: float | None = None
    withdrawn: bool = False
    machine: str = ""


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
        case ["case", case]:
            request = load_request(json.loads((CASES / f"{case}.json").read_text()))
            return request.problem, json.loads((CASES / "expected.json").read_text())[case]["value"]
    instance = instances.load(data, *name.split("/"))
    return instance.problem, instance.best_known


def measure(row: Row, name: str, solver: str, data: Path) -> Outcome:
    problem, known = load(name, data)
    if solver == "cp_sat":
        # OR-Tools brings its own build of CBC, which cannot share a process with ours.
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            answer = pool.submit(_solve_by_cp_sat, name, data, row.seconds).result()
        return Outcome(row.title, name, solver, *answer, known, machine=describe())
    from combiroute.routing.solver import solve

    result = solve(problem, replace(Options(row.seconds, row.method), threads=THREADS))
    codes = {notice.code for notice in result.warnings}
    proven = result.status == "optimal" and "tie_break_unproven" not in codes
    false = "bound_withdrawn" in codes or result.status == "infeasible"
    figures = result.value, result.lower_bound, proven, result.seconds
    return Outcome(row.title, name, solver, *figures, known, false, describe())


def _solve_by_cp_sat(name: str, data: Path, seconds: float) -> tuple:
    from benchmarks import cp_sat

    return tuple(cp_sat.solve(load(name, data)[0], seconds, THREADS))


def false_bounds(outcomes: list[Outcome]) -> list[Outcome]:
    """Ours that are above a published value, or above any plan that any run found."""

    def ceiling(outcome: Outcome) -> float:
        values = [o.value for o in outcomes if o.instance == outcome.instance]
        limits = [value * (1 + 1e-6) for value in values if value is not None]
        if outcome.known is not None:
            limits.append(outcome.known + PUBLISHED_PRECISION)
        return min(limits, default=float("inf"))

    ours = [outcome for outcome in outcomes if outcome.solver == "combiroute"]
    return [o for o in ours if o.withdrawn or (o.bound or 0.0) > ceiling(o)]


def table(outcomes: list[Outcome]) -> str:
    heads = [f"{name}: proven | Median, longest proof | Mean gap" for name in SOLVERS.values()]
    lines = [f"| Problem | Limit | {' | '.join(heads)} |", "|---" + "|--:" * 7 + "|"]
    for row in ROWS:
        runs = [[o for o in outcomes if (o.row, o.solver) == (row.title, s)] for s in SOLVERS]
        if any(runs):
            lines.append(f"| {row.title} | {row.seconds:g} s | {' | '.join(map(_cells, runs))} |")
    machines = "; ".join(sorted({outcome.machine for outcome in outcomes}))
    return "\n".join([*lines, "", f"{THREADS} threads on {machines}."])


def _cells(runs: list[Outcome]) -> str:
    if not runs:
        return " | | "
    times = [run.seconds for run in runs if run.proven]
    gaps = [1 - (run.bound or 0.0) / run.value for run in runs if run.value]
    timing = f"{median(times):.2f} s, {max(times):.2f} s" if times else "none"
    missing = [f"{len(runs) - len(gaps)} without a plan"] if len(gaps) < len(runs) else []
    gap = ", ".join([f"{mean(gaps):.2%}", *missing] if gaps else missing)
    return f"{len(times)} of {len(runs)} | {timing} | {gap}"


def _planned(rows: list[Row], solvers: list[str], data: Path, subset: bool) -> Iterator[tuple]:
    for row in rows:
        names = row.names(data)
        ours = evenly_spaced(names, row.subset[0]) if subset else names
        theirs = evenly_spaced(ours, row.subset[1]) if subset else names * row.has_peer
        for solver, chosen in zip(SOLVERS, (ours, theirs), strict=True):
            yield from ((row, name, solver) for name in chosen if solver in solvers)


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--results", type=click.Path(path_type=Path), default="build/proofs.jsonl")
@click.option("--row", "keys", multiple=True, type=click.Choice(sorted({r.key for r in ROWS})))
@click.option(
    "--solver", "solvers", multiple=True, type=click.Choice(SOLVERS), default=list(SOLVERS)
)
@click.option("--subset", is_flag=True, help="Evenly spaced instances: about 15 minutes.")
def main(data: Path, results: Path, keys: list[str], solvers: list[str], subset: bool) -> None:
    results.parent.mkdir(parents=True, exist_ok=True)
    results.touch()
    outcomes = [Outcome(**json.loads(line)) for line in results.read_text().splitlines()]
    rows = [row for row in ROWS if row.key in keys or not keys]
    for row, name, solver in _planned(rows, solvers, data, subset):
        if (row.title, name, solver) not in {outcome[:3] for outcome in outcomes}:
            outcomes.append(outcome := measure(row, name, solver, data))
            with results.open("a") as file:
                print(json.dumps(outcome._asdict()), file=file)
            click.echo(f"{name} {solver}: {_cells([outcome])}", err=True)
    click.echo(table(outcomes))
    if false := false_bounds(outcomes):
        raise click.ClickException(f"False bounds on {', '.join(o.instance for o in false)}.")


if __name__ == "__main__":
    main()
