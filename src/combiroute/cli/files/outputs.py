"""The files that `solve --output` writes. What can be checked is checked before the solve."""

import os
import secrets
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import click
import orjson

from combiroute.cli.console.exits import BadInputError, CommandError
from combiroute.cli.console.terminal import note
from combiroute.formats.exports.plan_view import ExportError

_SUFFIXES = (".csv", ".xlsx", ".geojson", ".html", ".json")

output_option = click.option(
    "--output",
    "-o",
    "outputs",
    multiple=True,
    type=click.Path(dir_okay=False, readable=False, writable=True, path_type=Path),
    help=f"Write the plan to a file, by its extension: {', '.join(_SUFFIXES)}. May be repeated.",
)


def check_outputs(paths: Sequence[Path], inputs: Iterable[str], request: Any) -> None:
    sources = {Path(name).resolve() for name in inputs}
    for path in paths:
        if path.suffix.lower() not in _SUFFIXES:
            raise BadInputError(f"{path} must end in one of {', '.join(_SUFFIXES)}.")
        if path.resolve() in sources:
            raise BadInputError(f"{path} is an input, and would be overwritten.")
        if not (path.parent.is_dir() and os.access(path.parent, os.W_OK)):
            raise BadInputError(f"Cannot write {path}: its folder is missing or read-only.")
        if path.suffix.lower() == ".geojson" and _lacks_degrees(request):
            raise BadInputError(f"{path}: GeoJSON needs locations with lat and lon.")


def _lacks_degrees(request: Any) -> bool:
    """A malformed request passes, for the validator to name its fault."""
    try:
        return all(location.get("lat") is None for location in request["locations"])
    except (AttributeError, KeyError, TypeError):
        return False


def write_outputs(paths: Sequence[Path], request: Any, result: bytes) -> None:
    """A file that fails does not keep the others from being written."""
    failures = []
    for path in paths:
        try:
            _replace(path.resolve(), _content(path.suffix.lower()[1:], request, result))
            note(f"Wrote {path}")
        except (OSError, ExportError) as error:
            failures.append(f"Cannot write {path}: {getattr(error, 'strerror', error)}")
    if failures:
        raise CommandError(*failures)


def _content(name: str, request: Any, result: bytes) -> bytes:
    # Imported here, since most solves write no file and should not wait for openpyxl.
    from combiroute.formats.exports.writers import export

    return result if name == "json" else export(name, request, orjson.loads(result))


def _replace(path: Path, content: bytes) -> None:
    """An earlier plan stays whole if the disk fills up."""
    draft = path.with_name(f".combiroute-{secrets.token_hex(4)}")
    try:
        draft.write_bytes(content)
        if path.exists():
            draft.chmod(path.stat().st_mode)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
