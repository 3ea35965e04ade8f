"""The flags that name spreadsheets, shared by `solve` and `convert`."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, TypeVar

import click

from combiroute.cli.console.exits import BadInputError
from combiroute.cli.console.terminal import note
from combiroute.cli.files.inputs import read_file
from combiroute.formats.instances.reader import is_instance
from combiroute.formats.instances.text import decode
from combiroute.formats.tables.findings import TableError
from combiroute.formats.tables.parsing.columns import Role
from combiroute.formats.tables.parsing.numbers import DecimalMark
from combiroute.formats.tables.settings import TRAVEL, PlainTimes, TableSettings
from combiroute.routing.evaluation.result import Notice
from combiroute.routing.model.network import KM_PER_UNIT, UNITS_PER_HOUR
from combiroute.schemas.faults import InvalidInputError
from combiroute.schemas.limits import Limits

Command = TypeVar("Command", bound=Callable[..., Any])

_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls")
_READING_FLAGS = [field.name for field in fields(TableSettings) if field.name != "objective"]
_OPTIONS = (
    *(
        click.option(f"--{role}", metavar="FILE", help=f"The {role}, as CSV or xlsx.")
        for role in Role
    ),
    click.option(
        "--column",
        metavar="HEADER=FIELD",
        multiple=True,
        help="What a column means; ignore leaves it out. Repeatable.",
    ),
    click.option("--depot", metavar="ID|LAT,LON", help="The start of vehicles that have none."),
    click.option(
        "--speed",
        type=click.FloatRange(0, 1e12, min_open=True),
        metavar="N",
        help="For vehicles that have no travel times.",
    ),
    click.option(
        "--fleet",
        metavar="COLUMN=VALUE",
        multiple=True,
        help="In place of --vehicles, such as count=3. Repeatable.",
    ),
    click.option("--travel", type=click.Choice(TRAVEL), help="For tables.  [default: straight]"),
    click.option(
        "--distance-unit", type=click.Choice(KM_PER_UNIT), help="In the tables.  [default: km]"
    ),
    click.option(
        "--time-unit", type=click.Choice(UNITS_PER_HOUR), help="In the tables.  [default: min]"
    ),
    click.option("--encoding", metavar="NAME", help="Of CSV files, such as cp949."),
    click.option(
        "--decimal-mark",
        type=click.Choice(DecimalMark, case_sensitive=False),
        help="Settles numbers such as 1,200.",
    ),
    click.option(
        "--plain-times",
        type=click.Choice(PlainTimes, case_sensitive=False),
        help="Settles times such as 800 or 0.5.",
    ),
)


def table_options(command: Command) -> Command:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


@dataclass(frozen=True)
class TableInputs:
    files: list[tuple[str, Role | None]]
    settings: TableSettings

    @classmethod
    def take(cls, paths: list[str], flags: dict[str, Any]) -> "TableInputs":
        """Removes its own entries from a command's `flags`."""
        named = [(flags.pop(role), role) for role in Role]
        given = {name: flags.pop(name) for name in _READING_FLAGS}
        given["objective"] = flags["objective"]
        return cls(
            [(path, role) for path, role in (*((p, None) for p in paths), *named) if path],
            TableSettings(**{name: value for name, value in given.items() if value}),
        )

    @contextmanager
    def request(self, limits: Limits) -> Iterator[dict[str, Any]]:
        """Faults that are found in the request later on are reported by row and column too."""
        # Imported here, since a solve from JSON should not wait for openpyxl.
        from combiroute.formats.tables.reader import read_tables
        from combiroute.formats.tables.uploads import Upload

        uploads = [
            Upload(click.format_filename(path), read_file(path, limits), role)
            for path, role in self.files
        ]
        try:
            conversion = read_tables(uploads, self.settings, limits)
        except TableError as error:
            _warn(error.warnings)
            raise _bad_input(error) from None
        _warn(conversion.warnings)
        try:
            yield conversion.request
        except InvalidInputError as error:
            raise _bad_input(conversion.relocate(error)) from None


def take_tables(
    file: str | None, flags: dict[str, Any], *, on_roads: bool = False
) -> TableInputs | None:
    """For `solve`, whose FILE may be a request instead. Then there are no tables."""
    if file is None or _is_table(Path(file)):
        if on_roads and not flags["travel"]:
            flags["travel"] = "roads"
        tables = TableInputs.take([file] if file else [], flags)
        if not tables.files:
            raise click.UsageError("Give a FILE, or --stops and --vehicles.")
        return tables
    for name in (*Role, *_READING_FLAGS):
        if flags.pop(name) not in (None, ()):
            flag = f"--{name.replace('_', '-')}"
            raise click.UsageError(f"{flag} is for tables, but FILE is not a CSV or xlsx file.")
    return None


def _is_table(path: Path) -> bool:
    """A .txt file may also be an instance or JSON, so its beginning decides."""
    with suppress(OSError):
        if path.suffix.lower() == ".txt" and path.is_file():
            with path.open("rb") as file:
                start = file.read(4096)
            return decode(start).lstrip()[:1] not in ("", "{", "[") and not is_instance(start)
    return path.suffix.lower() in _TABLE_SUFFIXES


def _warn(warnings: Iterable[Notice]) -> None:
    for warning in warnings:
        note(f"Warning: {warning.detail}")


def _bad_input(error: TableError) -> BadInputError:
    lines = [fault.detail for fault in error.faults]
    if len(lines) == 1:
        return BadInputError(*lines)
    return BadInputError("The tables have faults.", *(f"  {line}" for line in lines))
