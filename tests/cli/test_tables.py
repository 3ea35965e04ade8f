import json
import shutil

import pytest
from click.testing import CliRunner

from combiroute.cli.main import main
from combiroute.formats.tables.template import template_workbook
from tests.support.stack import CASES
from tests.support.tables import STOPS, TABLES, VEHICLES, read

BOTH = "--stops stops.csv --vehicles vehicles.csv"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(TABLES, tmp_path, dirs_exist_ok=True)
    shutil.copy(CASES / "airlift-distance.json", tmp_path / "airlift.json")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def run(line):
    return CliRunner().invoke(main, line.split())


def test_convert_prints_the_request_and_keeps_warnings_apart(folder):
    (folder / "stops.csv").write_bytes(STOPS.encode("cp1252"))
    done = run(f"convert {BOTH} --objective cost --distance-unit nmi --decimal-mark point")
    expected = read(STOPS, VEHICLES, objective="cost", distance_unit="nmi").request
    assert (done.exit_code, json.loads(done.stdout)) == (0, expected)
    assert "Windows-1252" in done.stderr


def test_solve_reads_tables_and_writes_each_format(stack, folder):
    names = ["plan.csv", "plan.XLSX", "plan.geojson", "plan.html", "plan.json"]
    done = run(f"solve {BOTH} --url {stack.url} --json --output " + " -o ".join(names))
    result = json.loads(done.stdout)
    assert (done.exit_code, result["objective"]["value"]) == (0, pytest.approx(2761.499, abs=1e-3))
    beginnings = [b"\xef\xbb\xbfvehicle,", b"PK", b'{"type"', b"<!doctype", b'{"status"']
    for name, beginning in zip(names, beginnings, strict=True):
        assert (folder / name).read_bytes().lstrip().startswith(beginning)


def test_solve_takes_a_workbook_as_its_file(stack, folder):
    (folder / "book.xlsx").write_bytes(template_workbook())
    done = run(f"solve book.xlsx --url {stack.url} --json")
    assert json.loads(done.stdout)["summary"]["stops_served"] == 6


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve", "Give a FILE"),
        ("convert --stops stops.csv", "No table of vehicles"),
        ("convert --stops gone.csv", "Cannot read gone.csv"),
        ("solve airlift.json --time-unit h", "--time-unit is for tables"),
        (f"solve {BOTH} --time-limit 1e9", "/options/time_limit_seconds: "),
        (f"solve {BOTH} -o plan.pdf", "must end in one of"),
        (f"solve {BOTH} -o stops.csv", "would be overwritten"),
        (f"solve {BOTH} -o gone/plan.csv", "folder is missing"),
        ("solve airlift.json -o plan.geojson", "needs locations with lat and lon"),
    ],
)
def test_bad_input_is_refused_before_any_solving(line, message):
    done = run(line)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr


def test_a_fault_is_printed_by_row_and_column_with_no_escape_codes(folder):
    (folder / "stops.csv").write_text(STOPS.replace("310", "\x1b[2J"), "utf-8")
    done = run(f"solve {BOTH}")
    assert done.exit_code == 2
    assert r'stops.csv, row 3, column delivery_kg: "\x1b[2J" is not a number' in done.stderr
