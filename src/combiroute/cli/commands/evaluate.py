"""`combiroute evaluate`."""

import sys

import click
import orjson

from combiroute.cli.console.exits import NO_VALID_PLAN, VALID_PLAN
from combiroute.cli.console.reports import print_evaluation
from combiroute.cli.console.terminal import write_json
from combiroute.cli.files.inputs import faults_in, read_file, read_settings
from combiroute.routing.evaluation import evaluator
from combiroute.schemas.json_text import parse_json
from combiroute.schemas.limits import Limits
from combiroute.schemas.request import load_plan_to_evaluate
from combiroute.schemas.result import dump_evaluation


@click.command()
@click.argument("file")
@click.option("--json", "as_json", is_flag=True, help="Print the answer as JSON, and nothing else.")
def evaluate(file: str, as_json: bool) -> None:
    """Check a plan against every rule.

    FILE holds {"problem": ..., "routes": [{"vehicle": ..., "stops": [...]}]}; - is standard input.
    """
    limits = Limits.of(read_settings())
    with faults_in(file):
        body = parse_json(read_file(file, limits), limits)
        request, plan = load_plan_to_evaluate(body, limits)
    answer = dump_evaluation(request, evaluator.evaluate(request.problem, plan))
    if as_json:
        write_json(orjson.dumps(answer))
    else:
        print_evaluation(body["problem"], answer)
    sys.exit(VALID_PLAN if answer["feasible"] else NO_VALID_PLAN)
