"""`combiroute evaluate`."""

import sys
from pathlib import Path

import click
import orjson

from combiroute.cli.console.exits import NO_VALID_PLAN, VALID_PLAN
from combiroute.cli.console.reports import print_evaluation
from combiroute.cli.console.terminal import write_json
from combiroute.cli.files.inputs import faults_in, read_file, read_settings
from combiroute.cli.files.outputs import check_outputs, output_option, write_outputs
from combiroute.cli.hosting.map_server import embedded_map, map_option, put_on_roads
from combiroute.roads.plans import evaluation_of
from combiroute.roads.routers.directory import Routers
from combiroute.schemas.fields.scope import member
from combiroute.schemas.json_text import parse_json
from combiroute.schemas.limits import Limits
from combiroute.schemas.request import load_plan_to_evaluate


@click.command()
@click.argument("file")
@click.option("--json", "as_json", is_flag=True, help="Print the answer as JSON, and nothing else.")
@map_option
@output_option
def evaluate(file: str, as_json: bool, map_file: Path | None, outputs: tuple[Path, ...]) -> None:
    """Check a plan against every rule.

    FILE holds {"problem": ..., "routes": [{"vehicle": ..., "stops": [...]}]}; - is standard input.
    """
    with embedded_map(map_file, read_settings()) as settings, faults_in(file):
        limits = Limits.of(settings)
        body = parse_json(read_file(file, limits), limits)
        problem = member(body, "problem")
        check_outputs(outputs, [file], problem)
        if map_file:
            put_on_roads(problem)
        answer = evaluation_of(*load_plan_to_evaluate(body, limits), Routers.of(settings))
    try:
        if as_json:
            write_json(orjson.dumps(answer))
        else:
            print_evaluation(problem, answer)
    finally:  # A closed pipe must not cost the files.
        write_outputs(outputs, problem, orjson.dumps(answer))
    sys.exit(VALID_PLAN if answer["feasible"] else NO_VALID_PLAN)
