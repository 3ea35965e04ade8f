"""`combiroute convert`."""

from dataclasses import replace
from typing import Any

import click
import orjson

from combiroute.cli.console.terminal import note, write_json
from combiroute.cli.files.inputs import faults_in, from_vroom, read_file, read_settings
from combiroute.cli.files.table_inputs import TableInputs, table_options, take_tables
from combiroute.routing.model.problem import Objective
from combiroute.schemas.json_text import parse_json
from combiroute.schemas.limits import Limits


@click.command()
@click.argument("files", nargs=-1)
@table_options
@click.option("--objective", type=click.Choice(map(str, Objective)), help="What to minimise.")
def convert(files: tuple[str, ...], **flags: Any) -> None:
    """Print the JSON request that spreadsheets or a VROOM request amount to.

    FILES are workbooks or CSV files that are told apart by their names and headers, or one .json
    file in VROOM's format. Warnings go to standard error.
    """
    limits = Limits.of(read_settings())
    if len(files) == 1 and files[0].lower().endswith(".json"):
        _convert_vroom(files[0], flags, limits)
        return
    tables = TableInputs.take(list(files), flags)
    if not tables.files:
        raise click.UsageError("Give a workbook, a VROOM request, or --stops and --vehicles.")
    with tables.request(limits) as request:
        write_json(orjson.dumps(request, option=orjson.OPT_INDENT_2))


def _convert_vroom(file: str, flags: dict[str, Any], limits: Limits) -> None:
    take_tables(file, flags)  # Refuses the flags that are for tables.
    if flags["objective"]:
        raise click.UsageError("--objective is for tables. A VROOM request has its own.")
    # The request may be meant for a service that has roads, where this machine has none.
    limits = replace(limits, road_profiles=limits.road_profiles or None)
    with faults_in(file):
        data = parse_json(read_file(file, limits), limits)
        request = from_vroom(data, limits)
    for warning in request.get("warnings", ()):
        note(f"Warning: {warning['detail']}")
    write_json(orjson.dumps(request, option=orjson.OPT_INDENT_2))
