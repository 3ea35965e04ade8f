"""`combiroute vroom`."""

from pathlib import Path

import click
import orjson

from combiroute.cli.console.exits import CommandError
from combiroute.cli.console.solving import solve_locally
from combiroute.cli.console.terminal import write_json
from combiroute.cli.files.inputs import faults_in, read_file, read_settings
from combiroute.cli.hosting.map_server import embedded_map, map_option
from combiroute.formats.vroom.exchange import Exchange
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
        limits = Limits.of(settings)
        data = parse_json(read_file(file, limits), limits)
        exchange = Exchange(data, limits, Routers.of(settings))
        answer = exchange.answer(exchange.request and _solve(exchange.request, settings))
    write_json(orjson.dumps(answer))


def _solve(request: bytes, settings: Settings) -> bytes:
    result, failure = solve_locally(request, settings)
    if failure or not result:
        raise CommandError(failure or "The solve was stopped before it had a plan.")
    return result
