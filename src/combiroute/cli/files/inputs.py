"""What a command reads: its settings, and the file that it was given."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from combiroute.cli.console.exits import BadInputError
from combiroute.cli.console.terminal import note
from combiroute.formats.instances.keywords import is_instance
from combiroute.formats.instances.reader import read_instance
from combiroute.jobs.settings import Settings, SettingsError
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
    """Reports invalid input as a fault of this file."""
    try:
        yield
    except InvalidInputError as error:
        raise BadInputError.listing(_name(path), error.errors) from None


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


def read_request(path: str, limits: Limits) -> Any:
    """Plain data, not yet validated, from JSON or from an instance file."""
    content = read_file(path, limits)
    if not is_instance(content):
        return parse_json(content, limits)
    request, notes = read_instance(content, limits)
    for text in notes:
        note(text)
    return request


def _name(path: str) -> str:
    return "standard input" if path == "-" else click.format_filename(path)
