"""`combiroute convert`."""

from typing import Any

import click
import orjson

from combiroute.cli.console.terminal import write_json
from combiroute.cli.files.inputs import read_settings
from combiroute.cli.files.table_inputs import TableInputs, table_options
from combiroute.routing.model.problem import Objective
from combiroute.schemas.limits import Limits


@click.command()
@click.argument("files", nargs=-1)
@table_options
@click.option("--objective", type=click.Choice(map(str, Objective)), help="What to minimise.")
def convert(files: tuple[str, ...], **flags: Any) -> None:
    """Print the JSON request that spreadsheets amount to.

    FILES are workbooks or CSV files that are told apart by their names and headers. Warnings go to
    standard error.
    """
    tables = TableInputs.take(list(files), flags)
    if not tables.files:
        raise click.UsageError("Give a workbook, or --stops and --vehicles.")
    with tables.request(Limits.of(read_settings())) as request:
        write_json(orjson.dumps(request, option=orjson.OPT_INDENT_2))
