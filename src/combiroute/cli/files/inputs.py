"""What a command reads: its settings, and the file that it was given."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from combiroute.cli.console.exits import BadInputError, CommandError
from combiroute.cli.console.terminal import note
from combiroute.formats.instances.reader import is_instance, read_instance
from combiroute.formats.vroom.errors import ROUTING_ERRORS, fault_at
from combiroute.formats.vroom.exchange import our_request
from combiroute.formats.vroom.reading.schema import is_vroom_request, load_problem
from combiroute.jobs.settings import Settings, SettingsError
from combiroute.roads.routers.directory import Routers
from combiroute.schemas.faults import InvalidInputError
from combiroute.schemas.json_text import parse_json
from combiroute.schemas.limits import Limits


def read_settings() -> Settings:
    try:
        return Settings.from_environment()
    except SettingsError as error:
        raise BadInputError(str(error)) from None


@contextmanager
def faults_in(path: str) -> Iterator[None]:
    """Reports invalid input as a fault of this file, and places with no route as a failure."""
    try:
        yield
    except InvalidInputError as error:
        raise BadInputError.listing(_name(path), error.errors) from None
    except ROUTING_ERRORS as error:
        raise CommandError(str(error)) from None


def read_file(path: str, limits: Limits) -> bytes:
    content = bytearray()
    try:
        with click.open_file(path, "rb") as file:
            while len(content) <= limits.max_body_bytes and (block := file.read(2**20)):
                content += block
    except OSError as error:
        raise BadInputError(f"Cannot read {_name(path)}: {error.strerror}.") from None
    if len(content) > limits.max_body_bytes:
        limit = f"{limits.max_body_bytes:,} bytes (COMBIROUTE_MAX_BODY_BYTES)"
        raise BadInputError(f"{_name(path)} is past the limit of {limit}.")
    return bytes(content)


def read_request(path: str, limits: Limits, routers: Routers | None = None) -> Any:
    """Plain data, not yet validated, from our JSON, VROOM's or an instance file."""
    content = read_file(path, limits)
    if not is_instance(content):
        data = parse_json(content, limits)
        return from_vroom(data, limits, routers) if is_vroom_request(data) else data
    request, notes = read_instance(content, limits)
    for text in notes:
        note(text)
    return request


def from_vroom(data: Any, limits: Limits, routers: Routers | None = None) -> Any:
    problem = load_problem(data, limits)
    if problem.options.plan_mode:
        raise fault_at(("options", "c"), "Plan mode is answered by `combiroute vroom`.")
    return our_request(problem, limits, routers or Routers.of(read_settings()))


def _name(path: str) -> str:
    return "standard input" if path == "-" else click.format_filename(path)
