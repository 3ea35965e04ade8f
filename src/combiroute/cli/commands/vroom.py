"""`combiroute vroom`."""

import time
from pathlib import Path
from typing import Any

import click
import orjson

from combiroute.cli.console.exits import CommandError
from combiroute.cli.console.solving import solve_locally
from combiroute.cli.console.terminal import write_json
from combiroute.cli.files.inputs import faults_in, read_file, read_settings
from combiroute.cli.hosting.map_server import embedded_map, map_option
from combiroute.formats.vroom.exchange import answer
from combiroute.formats.vroom.reading.schema import load_problem
from combiroute.jobs.settings import Settings
from combiroute.roads.routers.directory import Routers
from combiroute.schemas.json_text import parse_json
from combiroute.schemas.limits import Limits


@click.command()
@click.argument("file")
@map_option
def vroom(file: str, map_file: Path | None) -> None:
    """Answer a VROOM request as VROOM does.

    FILE is the request, with any options in it; - is standard input.
    """
    with embedded_map(map_file, read_settings()) as settings, faults_in(file):
        began, limits = time.monotonic(), Limits.of(settings)
        problem = load_problem(parse_json(read_file(file, limits), limits), limits)
        routers = Routers.of(settings)
        found = answer(problem, limits, routers, lambda ours: _solve(ours, settings), began)
    write_json(orjson.dumps(found))


def _solve(request: Any, settings: Settings) -> Any:
    result, failure = solve_locally(orjson.dumps(request), settings)
    if failure or not result:
        raise CommandError(failure or "The solve was stopped before it had a plan.")
    return orjson.loads(result)
