import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import urljoin

from combiroute.routing.evaluation.reports import Rule
from combiroute.routing.evaluation.result import Reason
from combiroute.schemas.fleet.pauses import BreakSchema, ReloadSchema
from combiroute.schemas.fleet.vehicles import VehicleSchema
from combiroute.schemas.network import MatricesSchema
from combiroute.schemas.options import OptionsSchema
from combiroute.schemas.request import RequestSchema
from combiroute.schemas.stops import CommoditySchema, StopSchema
from combiroute.service.app import openapi_yaml
from tests.support.stack import Stack

ROOT = Path(__file__).parents[2]
CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
    "negative_data_rejection",
    "unsupported_method",
    "use_after_free",
    "ensure_resource_availability",
)


def test_the_committed_document_is_current():
    assert (ROOT / "openapi.yaml").read_text("utf-8") == openapi_yaml(), "Run `make openapi`."


def test_the_reference_names_every_request_field_and_code():
    reference = "".join(
        (ROOT / "docs" / page).read_text("utf-8") for page in ("api.md", "whole-day.md")
    )
    schemas = (RequestSchema, CommoditySchema, VehicleSchema, StopSchema, OptionsSchema)
    schemas += (BreakSchema, ReloadSchema, MatricesSchema)
    names = [*(name for schema in schemas for name in schema().fields), *Rule, *Reason]
    assert [name for name in names if not re.search(f'[`"]{name}[`"]', reference)] == []


def test_swagger_ui_is_served_without_anything_from_outside(idle):
    page = idle.call("GET", "/docs").body.decode()
    assets = [urljoin("/docs", link) for link in re.findall(r'(?:src|href)="([^"]+)"', page)]
    assert any(asset.endswith("swagger-ui-bundle.js") for asset in assets)
    assert all(asset.startswith("/docs/") for asset in assets)
    assert {idle.call("GET", asset).status for asset in assets} == {200}


def test_schemathesis_finds_no_failure_and_no_departure_from_the_document(tmp_path):
    # Schemathesis itself crashes when it makes an invalid form that holds files.
    config = '[[operations]]\ninclude-path = "/v1/convert"\ngeneration.mode = "positive"\n'
    (tmp_path / "schemathesis.toml").write_text(config)
    # With one thread no long poll is held, so a generated `wait` costs no time.
    with Stack(tmp_path, workers=0, api_threads=1) as stack:
        command = [Path(sys.executable).with_name("schemathesis"), "run"]
        command += [f"{stack.url}/openapi.json", "--checks", ",".join(CHECKS)]
        command += ["--phases", "examples,fuzzing", "--max-examples", "10", "--seed", "1"]
        command += ["--generation-database", "none", "--suppress-health-check", "all"]
        command += ["--request-timeout", "120"]
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=600)
        assert run.returncode == 0, run.stdout + run.stderr
        assert 202 in {event["status"] for event in stack.events("request")}


def test_the_api_process_loads_neither_numba_nor_cbc():
    script = """
import sys
import combiroute.cli.commands.api
from combiroute.jobs.settings import Settings
from combiroute.service import app, examples

client = app.create_app(Settings(redis_url="unix://absent.sock")).test_client()
forced = examples.REQUEST | {"options": {"method": "arc_flow"}}
print(client.post("/v1/evaluate", json=examples.PLAN_TO_EVALUATE).status_code)
print(client.post("/v1/jobs", json=forced).status_code)
print(sorted({"numba", "llvmlite", "mip"} & set(sys.modules)))
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert run.stdout.split() == ["200", "503", "[]"], run.stderr
