"""`run` appends outcomes to a results file, and `report` makes the tables and the plot from it."""

from collections.abc import Callable, Collection
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

import click

from benchmarks.hardware import describe
from benchmarks.quality.experiments import (
    COMPARED_SETS,
    PARTS,
    Selection,
    expected_seconds,
    plan_runs,
)
from benchmarks.quality.report import report
from benchmarks.quality.runs import Outcome, Run, append_result, read_results
from benchmarks.quality.solvers import SOLVERS
from benchmarks.quality.trial import measure

results_option = click.option(
    "--results",
    type=click.Path(dir_okay=False, path_type=Path),
    default="build/quality.jsonl",
    show_default=True,
)


def list_option(name: str, choices: Collection[str]) -> Callable:
    def split(_context: click.Context, _option: click.Parameter, text: str | None) -> list[str]:
        chosen = text.split(",") if text else list(choices)
        if unknown := [word for word in chosen if word not in choices]:
            raise click.BadParameter(f"{unknown[0]} is not one of {', '.join(choices)}.")
        return chosen

    return click.option(name, callback=split, help=f"Comma-separated, of: {', '.join(choices)}.")


@click.group()
def main() -> None:
    """Plan quality at equal time, beside PyVRP, VROOM and OR-Tools."""


@main.command("run")
@click.option("--data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@results_option
@list_option("--parts", PARTS)
@list_option("--sets", COMPARED_SETS)
@list_option("--solvers", SOLVERS)
@click.option("--per-set", type=click.IntRange(1), help="So many instances, spread by size.")
@click.option("--max-stops", type=click.IntRange(1), help="For sets whose limit is per stop.")
@click.option("--seed", type=click.IntRange(0), default=0, help="For the solvers that take one.")
@click.option("--again", is_flag=True, help="Repeat the runs that the results already hold.")
@click.option("--dry-run", is_flag=True, help="Only estimate the time.")
def run_command(results: Path, parts: list[str], again: bool, dry_run: bool, **choices) -> None:
    """Make the selected runs, one at a time, skipping those that the results already hold."""
    selection = Selection(**choices)
    try:
        planned = plan_runs(selection, parts)
    except (ValueError, FileNotFoundError) as error:
        raise click.UsageError(str(error)) from error
    done = {} if again else read_results(results)
    runs = [run for run in planned if run not in done]
    minutes = sum(map(expected_seconds, runs)) / 60
    click.echo(f"{len(runs)} runs to make, of {len(planned)}: about {minutes:.1f} min.")
    for number, run in enumerate([] if dry_run else runs, 1):
        context = {"machine": describe(), "version": version(SOLVERS[run.solver][1])}
        outcome = replace(measure(run, selection.data), **context)
        append_result(results, run, outcome)
        click.echo(f"{number}/{len(runs)} {_progress(run, outcome)}")


@main.command("report")
@results_option
@click.option("--plot", type=click.Path(dir_okay=False, path_type=Path), help="A PNG or SVG file.")
def report_command(results: Path, plot: Path | None) -> None:
    """Print the tables in Markdown, and draw quality against time."""
    if not (outcomes := read_results(results)):
        raise click.UsageError(f"There are no results in {results}.")
    click.echo(report(outcomes))
    if plot:
        from benchmarks.quality.plot import draw  # Only the plot needs Matplotlib.

        try:
            draw(outcomes, plot)
        except ValueError as error:
            raise click.UsageError(str(error)) from error


def _progress(run: Run, outcome: Outcome) -> str:
    figure = outcome.note if outcome.value is None else f"{outcome.value:,.2f}"
    gap = "" if outcome.gap is None else f" ({outcome.gap:+.2f}%)"
    return (
        f"{run.set_name} {run.instance} {run.solver}, {outcome.seconds:.1f} of {run.seconds:g} s: "
        f"{outcome.verdict} {figure}{gap}"
    )


if __name__ == "__main__":
    main()
