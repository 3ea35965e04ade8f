"""`combiroute solve`."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click
import orjson

from combiroute.cli.console.exits import NO_VALID_PLAN, VALID_PLAN, CommandError, Outcome
from combiroute.cli.console.reports import print_result
from combiroute.cli.console.terminal import note, write_json
from combiroute.cli.files.inputs import faults_in, read_request, read_settings
from combiroute.cli.files.outputs import check_outputs, output_option, write_outputs
from combiroute.cli.files.table_inputs import table_options, take_tables
from combiroute.cli.solving.local import solve_here
from combiroute.cli.solving.remote import RemoteService
from combiroute.jobs.settings import Settings
from combiroute.routing.model.options import Method
from combiroute.routing.model.problem import Objective
from combiroute.routing.model.rounding import Rounding
from combiroute.schemas.limits import Limits
from combiroute.schemas.request import load_request

_REQUEST_FIELDS = ("objective", "distance_rounding")


def _choice(names: Any) -> click.Choice[str]:
    return click.Choice([str(name) for name in names])


@click.command()
@click.argument("file", required=False)
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON, and nothing else.")
@click.option(
    "--time-limit",
    "time_limit_seconds",
    type=click.FloatRange(0, min_open=True),
    metavar="S",
    help="Seconds to solve for; 10 unless the request says otherwise.",
)
@click.option("--objective", type=_choice(Objective), help="What to minimise.")
@click.option("--method", type=_choice(Method), help="How to solve.")
@click.option("--threads", type=click.IntRange(1, 2**31), metavar="N", help="Cores to use.")
@click.option("--seed", type=click.IntRange(0, 10**12), metavar="N", help="Seeds the search.")
@click.option(
    "--distance-rounding", type=_choice(Rounding), help="For distances measured from coordinates."
)
@click.option("--url", metavar="URL", help="Solve on the service at this address.")
@click.option("--api-key", metavar="KEY", envvar="COMBIROUTE_API_KEY", show_envvar=True)
@output_option
@table_options
def solve(
    file: str | None,
    as_json: bool,
    url: str | None,
    api_key: str | None,
    outputs: tuple[Path, ...],
    **flags: Any,
) -> None:
    """Solve a request, here or on a service.

    FILE is a JSON request, a workbook, or a VRPLIB or LKH instance; - is standard input. Or give
    --stops and --vehicles. Options override what the input says. Ctrl-C ends the solve and keeps
    the best plan.
    """
    settings = read_settings()
    remote = None if url is None else RemoteService(url, api_key)
    tables, limits = take_tables(file, flags), Limits.of(settings)
    inputs = [path for path, _ in tables.files] if tables else [str(file)]
    with tables.request(limits) if tables else _request_in(inputs[0], limits) as request:
        check_outputs(outputs, inputs, request)
        _override(request, flags)
        outcome = remote.solve(orjson.dumps(request)) if remote else _solve_here(request, settings)
    _report(request, outcome, as_json, outputs)


@contextmanager
def _request_in(file: str, limits: Limits) -> Iterator[Any]:
    with faults_in(file):
        yield read_request(file, limits)


def _override(request: Any, flags: dict[str, Any]) -> None:
    """Leaves alone what is not an object, for the validator to name."""
    for name, value in flags.items():
        if value is not None and isinstance(request, dict):
            target = request if name in _REQUEST_FIELDS else request.setdefault("options", {})
            if isinstance(target, dict):
                target[name] = value


def _solve_here(request: Any, settings: Settings) -> Outcome:
    if load_request(request, Limits.of(settings)).callback_url:
        note("callback_url is not called: that takes a service, and --url.")
    return solve_here(orjson.dumps(request), settings)


def _report(request: Any, outcome: Outcome, as_json: bool, outputs: tuple[Path, ...]) -> None:
    result = outcome.result and orjson.loads(outcome.result)
    try:
        if outcome.result and as_json:
            write_json(outcome.result)
        elif result:
            print_result(request, result)
    finally:  # A closed pipe must not cost the files.
        if outcome.result:
            write_outputs(outputs, request, outcome.result)
    if outcome.failure:
        raise CommandError(outcome.failure)
    if not result:
        note("The job was canceled before it had a plan.")
    sys.exit(
        VALID_PLAN if result and result["status"] in ("optimal", "feasible") else NO_VALID_PLAN
    )
