"""Python clients from both generators, made afresh from the service's own document."""

import importlib
import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.stack import CASES, environment

EXAMPLES = sorted((Path(__file__).parents[2] / "examples").glob("*.json"))
VALUES = json.loads((CASES / "examples.json").read_bytes())


@pytest.fixture(scope="module")
def generated(stack, tmp_path_factory):
    folder, programs = tmp_path_factory.mktemp("clients"), Path(sys.executable).parent
    (folder / "openapi.json").write_bytes(stack.call("GET", "/openapi.json").body)
    (folder / "config.json").write_text('{"post_hooks": []}')
    commands = (
        "openapi-generator-cli generate -g python -i openapi.json -o . "
        "--global-property apiTests=false,modelTests=false,apiDocs=false,modelDocs=false",
        "openapi-python-client generate --path openapi.json --config config.json --meta none "
        "--output-path attrs_client --fail-on-warning",
    )
    # Java's optimising compiler would take longer than the generator does.
    env = environment() | {"JAVA_OPTS": "-XX:TieredStopAtLevel=1"}
    for program, *arguments in map(str.split, commands):
        command = [programs / program, *arguments]
        run = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)
        assert run.returncode == 0, run.stdout + run.stderr
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        yield importlib.import_module


class OpenapiGenerator:
    def __init__(self, load, url):
        self.models = load("openapi_client")
        client = self.models.ApiClient(self.models.Configuration(host=url))
        self.jobs, self.plans = self.models.JobsApi(client), self.models.EvaluateApi(client)

    def by_hand(self):
        models, name = self.models, self.models.CommodityId
        return models.Request(
            locations=[models.Location(id=name(at), x=at, y=0) for at in (0, 7)],
            vehicles=[models.Vehicle(id=name("van"), start=models.VehicleStart(0))],
            stops=[models.Stop(id=name(7))],
        )

    def submit(self, request):
        return self.jobs.submit_job(request).id

    def result(self, job):
        return self.jobs.get_result(job)

    def evaluate(self, body):
        return self.plans.evaluate_plan(body)

    def file(self, job, name):
        return bytes(self.jobs.export_result(job_id=job, format=name))


class OpenapiPythonClient:
    def __init__(self, load, url):
        self.models, client = load("attrs_client.models"), load("attrs_client").Client(url)

        def call(operation, *arguments, **named):
            return load(f"attrs_client.api.{operation}").sync(*arguments, client=client, **named)

        self.call = call

    def by_hand(self):
        models = self.models
        return models.Request(
            locations=[models.Location(id=at, x=at, y=0) for at in (0, 7)],
            vehicles=[models.Vehicle(id="van", start=0)],
            stops=[models.Stop(id=7)],
        )

    def submit(self, request):
        return self.call("jobs.submit_job", body=request).id

    def result(self, job):
        return self.call("jobs.get_result", job)

    def evaluate(self, body):
        return self.call("evaluate.evaluate_plan", body=body)

    def file(self, job, name):
        kind = self.models.ExportResultFormat(name)
        return self.call("jobs.export_result", job, format_=kind).payload.read()


@pytest.fixture(scope="module", params=[OpenapiGenerator, OpenapiPythonClient])
def client(request, generated, stack):
    return request.param(generated, stack.url)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_gives_its_value_and_its_routes_can_be_sent_back(stack, client, path):
    request = json.loads(path.read_bytes())
    job = stack.wait(client.submit(client.models.Request.from_dict(request)))
    result = client.result(job["id"])
    assert result.objective.value == pytest.approx(VALUES[path.stem], abs=0.005)
    assert "null_end" not in [warning.code for warning in result.warnings]

    body = {"problem": request, "routes": [route.to_dict() for route in result.routes]}
    evaluation = client.evaluate(client.models.PlanToEvaluate.from_dict(body))
    assert (evaluation.feasible, evaluation.objective.value) == (True, result.objective.value)


def test_a_request_built_by_hand_returns_to_its_start_and_comes_as_a_file(stack, client):
    job = stack.wait(client.submit(client.by_hand()))["id"]
    assert client.result(job).objective.value == 14
    assert client.file(job, "csv") == stack.call("GET", f"/v1/jobs/{job}/result?format=csv").body
    assert client.file(job, "xlsx").startswith(b"PK")
