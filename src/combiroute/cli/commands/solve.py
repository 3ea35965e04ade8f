"""`combiroute solve`."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
import orjson

from combiroute.cli.console.exits import NO_VALID_PLAN, VALID_PLAN, BadInputError, CommandError
from combiroute.cli.console.reports import print_result
from combiroute.cli.console.solving import solve_locally, solve_remotely
from combiroute.cli.console.terminal import note, write_json
from combiroute.cli.files.inputs import faults_in, read_request, read_settings
from combiroute.cli.files.outputs import check_outputs, output_option, write_outputs
from combiroute.cli.files.table_inputs import table_options, take_tables
from combiroute.cli.hosting.map_server import embedded_map, map_option, put_on_roads
from combiroute.jobs.settings import Settings
from combiroute.library.outcome import Outcome
from combiroute.library.remote import RemoteService
from combiroute.roads.routers.directory import Routers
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
@map_option
@click.option("--url", metavar="URL", help="Solve on the service at this address.")
@click.option("--api-key", metavar="KEY", envvar="COMBIROUTE_API_KEY", show_envvar=True)
@output_option
@table_options
def solve(
    file: str | None,
    as_json: bool,
    map_file: Path | None,
    url: str | None,
    api_key: str | None,
    outputs: tuple[Path, ...],
    **flags: Any,
) -> None:
    """Solve a request, here or on a service.

    FILE is a JSON request, a VROOM request, a workbook, or a benchmark instance (VRPLIB, LKH,
    Solomon, Cordeau, Li and Lim); - is standard input. Or give --stops and --vehicles. Options
    override what the input says. Ctrl-C ends the solve and keeps the best plan.
    """
    if url is not None and map_file:
        raise click.UsageError("--map is for solving here. A service has its own roads.")
    remote = None if url is None else _service_at(url, api_key)
    tables = take_tables(file, flags, on_roads=map_file is not None)
    inputs = [path for path, _ in tables.files] if tables else [str(file)]
    with embedded_map(map_file, read_settings()) as settings:
        limits = replace(Limits.of(settings), road_profiles=None) if remote else Limits.of(settings)
        source = tables.request(limits) if tables else _request_in(inputs[0], limits, settings)
        with source as request:
            check_outputs(outputs, inputs, request)
            _override(request, flags)
            if map_file:
                put_on_roads(request)
            if remote:
                outcome = solve_remotely(orjson.dumps(request), remote)
            else:
                outcome = _solve_here(request, settings)
    _report(request, outcome, as_json, outputs)


def _service_at(url: str, api_key: str | None) -> RemoteService:
    try:
        return RemoteService(url, api_key, "--url")
    except ValueError as error:
        raise BadInputError(str(error)) from None


@contextmanager
def _request_in(file: str, limits: Limits, settings: Settings) -> Iterator[Any]:
    with faults_in(file):
        yield read_request(file, limits, Routers.of(settings))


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
    return solve_locally(orjson.dumps(request), settings)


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
