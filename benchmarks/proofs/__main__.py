"""How soon plans are proven optimal, and the gap that is certified otherwise, beside CP-SAT.

Each run is appended to the results file as it ends, and one that is already there is skipped.
The exit status is 1 if any bound is above the value of a known plan.
"""

import json
from collections.abc import Iterator
from pathlib import Path

import click

from benchmarks.proofs.report import cells, false_bounds, table
from benchmarks.proofs.rows import ROWS, Row, evenly_spaced
from benchmarks.proofs.runs import SEARCH, SOLVERS, Outcome, measure


def _planned(
    rows: list[Row], solvers: list[str], data: Path, subset: bool, most: int | None
) -> Iterator[tuple]:
    for row in rows:
        names = row.names(data)
        ours = evenly_spaced(names, most or (row.subset[0] if subset else len(names)))
        theirs = evenly_spaced(ours, row.subset[1]) if subset else ours * row.has_peer
        for solver, chosen in (("combiroute", ours), ("cp_sat", theirs), (SEARCH, ours)):
            yield from ((row, name, solver) for name in chosen if solver in solvers)


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--results", type=click.Path(path_type=Path), default="build/proofs.jsonl")
@click.option("--row", "keys", multiple=True, type=click.Choice(sorted({r.key for r in ROWS})))
@click.option(
    "--solver",
    "solvers",
    multiple=True,
    type=click.Choice([*SOLVERS, SEARCH]),
    default=list(SOLVERS),
    help="With search too, a second table says what the bounds cost the plans.",
)
@click.option("--subset", is_flag=True, help="Evenly spaced instances: about 25 minutes.")
@click.option(
    "--instances", "most", type=click.IntRange(1), help="So many of each row, evenly spaced."
)
def main(
    data: Path, results: Path, keys: list[str], solvers: list[str], subset: bool, most: int | None
) -> None:
    results.parent.mkdir(parents=True, exist_ok=True)
    results.touch()
    outcomes = [Outcome(**json.loads(line)) for line in results.read_text().splitlines()]
    rows = [row for row in ROWS if row.key in keys or not keys]
    for row, name, solver in _planned(rows, solvers, data, subset, most):
        if (row.title, name, solver) not in {outcome[:3] for outcome in outcomes}:
            outcomes.append(outcome := measure(row, name, solver, data))
            with results.open("a") as file:
                print(json.dumps(outcome._asdict()), file=file)
            click.echo(f"{name} {solver}: {cells([outcome])}", err=True)
    click.echo(table(outcomes))
    if false := false_bounds(outcomes):
        raise click.ClickException(f"False bounds on {', '.join(o.instance for o in false)}.")


if __name__ == "__main__":
    main()
