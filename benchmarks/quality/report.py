"""Markdown tables of whatever a results file holds."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean, median

from benchmarks.quality.comparison import (
    columns,
    comparison_rows,
    loss_rows,
    mean_gap,
    missed,
    on_shared_instances,
    percent,
)
from benchmarks.quality.experiments import (
    COMPARED_SETS,
    CONSTRAINED_SETS,
    FEW_ROUTES,
    ITERATIONS,
    LAYOUT_SETS,
    TWO_THREAD_SHARE,
)
from benchmarks.quality.runs import Outcome, Results, Run, Verdict
from benchmarks.quality.solvers import OURS, SOLVERS

Rows = Iterator[list[str]]

_TARGET_COLUMNS = ("Target", "Met")
_LARGE_SETS = {"scale": "Airlift", "one_vehicle": "One vehicle", "whole_day": "A whole day"}


def report(results: Results, targets: bool = True) -> str:
    tables = {
        "Mean gap to best known; for generated sets, value over a peer's": comparison_rows,
        "Instances on which a peer is ahead": loss_rows,
        "Time used, as a share of the limit": _time_used,
        "Runs without a valid plan": _misses,
        "Two threads": _threads,
        "Large problems": _scale,
        "Distance with a choice of layouts, and with one layout for all": _layouts,
        "A complete plan within 10 s, with the fleet in the file's header": _complete,
        "Replanning in 1 s": _replanning,
    }
    machines = sorted({outcome.machine for outcome in results.values()})
    parts = [f"Measured on {'; '.join(machines)}."]
    for title, rows in tables.items():
        header, *body = rows(results)
        if body:
            shown = [at for at, name in enumerate(header) if targets or name not in _TARGET_COLUMNS]
            lines = [[row[at] for at in shown] for row in (header, ["---"] * len(header), *body)]
            parts += [f"### {title}", "\n".join(f"| {' | '.join(line)} |" for line in lines)]
    return "\n\n".join(parts)


def _time_used(results: Results) -> Rows:
    yield ["Solver", "Runs", "Median", "Least", "Most"]
    for solver, (label, _) in SOLVERS.items():
        own = {
            run: outcome
            for run, outcome in results.items()
            if run.solver == solver
            and run.set_name in COMPARED_SETS
            and not (run.until_complete or outcome.verdict == Verdict.UNSUITED)
        }
        if shares := [o.seconds / (run.seconds * o.pace) for run, o in own.items()]:
            versions = ", ".join(sorted({outcome.version for outcome in own.values()}))
            figures = (f"{pick(shares):.0%}" for pick in (median, min, max))
            yield [f"{label} {versions}".strip(), str(len(shares)), *figures]


def _misses(results: Results) -> Rows:
    yield ["Solver", "Set", "Outcome", "Instances"]
    misses: dict[tuple[str, str, str], list[str]] = {}
    for run, outcome in results.items():
        if outcome.verdict != Verdict.VALID:
            key = (SOLVERS[run.solver][0], f"`{run.set_name}`", outcome.verdict)
            misses.setdefault(key, []).append(f"{run.instance} ({run.seconds:g} s)")
    for key, names in sorted(misses.items()):
        yield [*key, ", ".join(names)]


def _threads(results: Results) -> Rows:
    yield ["Set", "Instances", "One thread", f"Two threads, {TWO_THREAD_SHARE} of the time", "Met"]
    for set_name in COMPARED_SETS:
        settings = {"one": (1.0, 1), "two": (TWO_THREAD_SHARE, 2)}
        found = {k: columns(results, set_name, *s).get(OURS, {}) for k, s in settings.items()}
        one, two = on_shared_instances(found).values()
        for few, words in ((False, ""), (True, f", under {FEW_ROUTES} routes")):
            if names := [n for n in one if (max(o.routes for o in one[n]) < FEW_ROUTES) == few]:
                pair = [{name: column[name] for name in names} for column in (one, two)]
                gaps = list(map(mean_gap, pair))
                met = _yes(not any(map(missed, pair)) and gaps[1] <= gaps[0])
                yield [f"`{set_name}`{words}", str(len(names)), *map(percent, gaps), met]


def _scale(results: Results) -> Rows:
    yield ["Problem", "Limit", "First complete plan", "Ended after", "Peak memory", "Iteration"]
    for run, outcome in results.items():
        if (kind := _LARGE_SETS.get(run.set_name)) and not run.iterations:
            yield [
                f"{kind}, {run.stops:,} stops",
                f"{run.seconds:g} s",
                _seconds(outcome.first_plan_seconds),
                _seconds(outcome.seconds),
                f"{outcome.peak_megabytes:,.0f} MB" if outcome.peak_megabytes else outcome.verdict,
                _iteration_time(results, run),
            ]


def _layouts(results: Results) -> Rows:
    yield ["Stops", "Free choice", *(f"All {name.partition('_')[2]}" for name in LAYOUT_SETS[1:])]
    for run in results:
        if run.set_name == LAYOUT_SETS[0]:
            outcomes = [results.get(replace(run, set_name=name)) for name in LAYOUT_SETS]
            yield [
                str(run.stops),
                *(f"{o.value:,.0f}" if o and o.value else "none" for o in outcomes),
            ]


def _iteration_time(results: Results, timed: Run) -> str:
    """From the difference between a short and a long search, which cancels the start-up."""
    by_count: dict[int | None, Outcome] = {
        run.iterations: outcome
        for run, outcome in results.items()
        if replace(run, seconds=timed.seconds, iterations=None) == timed
        and outcome.verdict == Verdict.VALID
        and outcome.seconds < run.seconds
    }
    few, many = ITERATIONS
    if few not in by_count or many not in by_count:
        return "not measured"
    return f"{1e6 * (by_count[many].seconds - by_count[few].seconds) / (many - few):,.0f} µs"


def _complete(results: Results) -> Rows:
    yield ["Set", "Instances", "Complete and valid", "Mean time to it", "Longest"]
    for set_name in CONSTRAINED_SETS:
        own = [o for run, o in results.items() if run.until_complete and run.set_name == set_name]
        times = [outcome.first_plan_seconds for outcome in own if outcome.value is not None]
        if own:
            figures = (_seconds(pick(times) if times else None) for pick in (fmean, max))
            yield [f"`{set_name}`", str(len(own)), str(len(times)), *figures]


def _replanning(results: Results) -> Rows:
    yield ["Instance", "First complete plan", "Ended after", "Every lock and rule kept"]
    for run, outcome in results.items():
        if run.set_name == "replanning":
            times = (_seconds(outcome.first_plan_seconds), _seconds(outcome.seconds))
            yield [run.instance, *times, _yes(outcome.verdict == Verdict.VALID)]


def _seconds(seconds: float | None) -> str:
    return "none" if seconds is None else f"{seconds:.2f} s"


def _yes(met: bool) -> str:
    return "yes" if met else "no"
