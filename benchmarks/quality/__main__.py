"""`run` appends outcomes to a results file, and `report` makes the tables and the plot from it."""

from collections.abc import Callable, Collection
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

import click

from benchmarks.hardware import describe
from benchmarks.quality.experiments import (
    COMPARED_SETS,
    HALVES,
    PARTS,
    Selection,
    expected_seconds,
    pace,
    plan_runs,
)
from benchmarks.quality.report import report
from benchmarks.quality.runs import Outcome, Results, Run, append_result, read_results
from benchmarks.quality.solvers import PROGRAMS, SOLVERS
from benchmarks.quality.trial import measure

results_option = click.option(
    "--results",
    type=click.Path(dir_okay=False, path_type=Path),
    default="build/quality.jsonl",
    show_default=True,
)
half_option = click.option(
    "--half",
    type=click.Choice(HALVES),
    help="Sorted by size and name, a set's first, third and so on are held out.",
)
program_path = click.Path(exists=True, resolve_path=True, path_type=Path)


def list_option(name: str, choices: Collection[str]) -> Callable:
    def split(_context: click.Context, _option: click.Parameter, text: str | None) -> list[str]:
        chosen = text.split(",") if text else list(choices)
        if unknown := [word for word in chosen if word not in choices]:
            raise click.BadParameter(f"{unknown[0]} is not one of {', '.join(choices)}.")
        return chosen

    return click.option(name, callback=split, help=f"Comma-separated, of: {', '.join(choices)}.")


def _seeds(_context: click.Context, _option: click.Parameter, text: str) -> list[int]:
    return [click.IntRange(0)(word) for word in text.split(",")]


@click.group()
def main() -> None:
    """Plan quality at equal time, beside PyVRP, VROOM, OR-Tools, FILO2 and AILS-II."""


@main.command("run")
@click.option("--data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@results_option
@list_option("--parts", PARTS)
@list_option("--sets", COMPARED_SETS)
@list_option("--solvers", SOLVERS)
@click.option("--per-set", type=click.IntRange(1), help="So many instances, spread by size.")
@click.option("--max-stops", type=click.IntRange(1), help="For sets whose limit is per stop.")
@half_option
@click.option("--instance", "names", multiple=True, help="Only this one. May be repeated.")
@click.option("--seeds", "--seed", default="0", callback=_seeds, help="Comma-separated.")
@click.option("--filo2", type=program_path, help="FILO2's program. Without it, FILO2 is left out.")
@click.option("--ails2", type=program_path, help="AILS-II's jar or folder of classes, likewise.")
@click.option("--again", is_flag=True, help="Repeat the runs that the results already hold.")
@click.option("--dry-run", is_flag=True, help="Only estimate the time.")
def run_command(results: Path, parts: list[str], again: bool, dry_run: bool, **choices) -> None:
    """Make the selected runs, one at a time, skipping those that the results already hold."""
    programs = {name: choices.pop(name) for name in PROGRAMS}
    solvers = [solver for solver in choices.pop("solvers") if programs.get(solver, True)]
    if not solvers:
        raise click.UsageError("FILO2 needs its path in --filo2, and AILS-II in --ails2.")
    selection = Selection(solvers=solvers, **choices)
    try:
        planned = plan_runs(selection, parts)
    except (ValueError, FileNotFoundError) as error:
        raise click.UsageError(str(error)) from error
    known = read_results(results)

    def is_due(run: Run) -> bool:
        return again or run not in known or known[run].pace != pace(run, known)

    due = [_paced(run, known) for run in planned if is_due(run)]
    minutes = sum(map(expected_seconds, due)) / 60
    click.echo(f"{len(due)} runs to make, of {len(planned)}: about {minutes:.1f} min.")
    for number, run in enumerate([] if dry_run else filter(is_due, planned), 1):
        paced, package = _paced(run, known), SOLVERS[run.solver][1]
        outcome = known[run] = replace(
            measure(paced, selection.data, programs.get(run.solver)),
            machine=describe(),
            version=version(package) if package else "",
            pace=pace(run, known),
        )
        append_result(results, run, outcome)
        click.echo(f"{number}/{len(due)} {_progress(paced, outcome)}")


@main.command("report")
@results_option
@click.option("--plot", type=click.Path(dir_okay=False, path_type=Path), help="A PNG or SVG file.")
@half_option
@click.option("--targets/--no-targets", default=True, help="With the targets, and which are met.")
def report_command(results: Path, plot: Path | None, half: str | None, targets: bool) -> None:
    """Print the tables in Markdown, and draw quality against time."""
    outcomes = {
        run: o for run, o in read_results(results).items() if not half or run.half in (half, "")
    }
    if not outcomes:
        raise click.UsageError(f"There are no results in {results}.")
    click.echo(report(outcomes, targets))
    if plot:
        from benchmarks.quality.plot import draw  # Only the plot needs Matplotlib.

        try:
            draw(outcomes, plot)
        except ValueError as error:
            raise click.UsageError(str(error)) from error


def _paced(run: Run, results: Results) -> Run:
    return replace(run, seconds=run.seconds * pace(run, results))


def _progress(run: Run, outcome: Outcome) -> str:
    figure = outcome.note if outcome.value is None else f"{outcome.value:,.2f}"
    gap = "" if outcome.gap is None else f" ({outcome.gap:+.2f}%)"
    return (
        f"{run.set_name} {run.instance} {run.solver}, seed {run.seed}, "
        f"{outcome.seconds:.1f} of {run.seconds:.1f} s: {outcome.verdict} {figure}{gap}"
    )


if __name__ == "__main__":
    main()
