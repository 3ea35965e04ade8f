import json
import os
import pty
import select
import signal
import subprocess
from importlib.metadata import version

import pytest
from click.testing import CliRunner

from combiroute.cli.main import main
from combiroute.service.examples import PLAN_TO_EVALUATE, REQUEST
from tests.support.stack import CASES, COMBIROUTE, START_SECONDS, Stack, environment, wait_until

AIRLIFT = str(CASES / "airlift-distance.json")
INSTANCE = """TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 1 1
3 2 2
DEMAND_SECTION
1 0
2 4
3 7
EOF
"""


def run(*arguments, stdin=None, **settings):
    """In this process, which saves starting Python each time."""
    text = json.dumps(stdin) if isinstance(stdin, dict) else stdin
    env = {f"COMBIROUTE_{name.upper()}": value for name, value in settings.items()}
    return CliRunner().invoke(main, arguments, input=text, env=env, catch_exceptions=False)


def test_the_version_is_the_packages():
    assert run("--version").stdout == f"combiroute {version('combiroute')}\n"


def test_a_local_solve_prints_json_and_nothing_else(tmp_path):
    command = [COMBIROUTE, "solve", "-", "--json", "--objective", "makespan", "--time-limit", "120"]
    request = (CASES / "airlift-distance.json").read_text().encode("utf-16")
    done = subprocess.run(command, input=request, capture_output=True, cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, b"")
    assert json.loads(done.stdout)["objective"]["value"] == pytest.approx(1126.666667)


def test_the_table_shows_each_load_against_its_capacity(stack):
    done = run("solve", AIRLIFT, "--url", stack.url)
    assert done.exit_code == 0
    assert "Vehicle 1: 3 stops, 8,460 km" in done.stdout
    assert "9,500 / 12,000" in done.stdout
    assert done.stdout.splitlines()[-1].startswith("Proven optimal: distance 27,920 km")


def test_an_incomplete_plan_exits_with_1_and_says_what_is_left_out(stack):
    done = run("solve", str(CASES / "too-heavy.json"), "--url", stack.url)
    assert done.exit_code == 1
    assert "b (capacity)" in done.stdout
    assert "Proven infeasible" in done.stdout


@pytest.mark.parametrize(("flags", "value"), [((), 8), (("--distance-rounding", "up"), 10)])
def test_an_instance_file_is_solved_with_rounded_distances(stack, flags, value):
    done = run("solve", "-", "--json", "--url", stack.url, *flags, stdin=INSTANCE)
    result = json.loads(done.stdout)
    assert (result["status"], result["objective"]["value"]) == ("optimal", value)


@pytest.mark.parametrize("remote", [False, True])
def test_every_fault_is_listed_and_exits_with_2(stack, remote):
    flags = ("--url", stack.url) if remote else ()
    done = run("solve", "-", "--json", *flags, stdin=REQUEST | {"nme": 1, "objective": "time"})
    assert (done.exit_code, done.stdout) == (2, "")
    assert '/nme: Unknown field "nme". Did you mean "name"?' in done.stderr
    assert "/objective: Must be one of" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "stdin", "settings", "cause"),
    [
        (("solve", "absent.json"), None, {}, "Cannot read absent.json"),
        (("solve", "."), None, {}, "directory"),
        (("solve", "-"), "{", {}, "Not valid JSON"),
        (("solve", "-", "--seed", "1"), "[]", {}, "Must be an object"),
        (("solve", "-"), INSTANCE.replace("CVRP", "PVRP"), {}, "PVRP"),
        (("solve", AIRLIFT, "--time-limit", "0"), None, {}, "--time-limit"),
        (("solve", AIRLIFT, "--url", "localhost"), None, {}, "--url"),
        (("solve", AIRLIFT), None, {"max_body_bytes": "99"}, "99 bytes"),
        (("solve", AIRLIFT), None, {"max_stops": "many"}, "COMBIROUTE_MAX_STOPS"),
        (("evaluate", AIRLIFT), None, {}, "/problem: Required"),
    ],
)
def test_bad_input_or_usage_exits_with_2_and_names_the_cause(arguments, stdin, settings, cause):
    done = run(*arguments, stdin=stdin, **settings)
    assert done.exit_code == 2
    assert cause in done.stderr


def test_the_api_key_is_sent_and_a_service_that_refuses_or_is_gone_exits_with_3(tmp_path):
    with Stack(tmp_path, workers=0, api_keys="secret") as keyed:
        refused = run("solve", AIRLIFT, "--url", keyed.url)
        admitted = run("solve", "-", "--url", keyed.url, stdin="{}", api_key="secret")
    gone = run("solve", AIRLIFT, "--url", keyed.url)
    assert (refused.exit_code, admitted.exit_code, gone.exit_code) == (3, 2, 3)
    assert "COMBIROUTE_API_KEY" in refused.stderr
    assert "Cannot reach" in gone.stderr


@pytest.mark.parametrize("remote", [False, True])
def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best_plan(stack, remote):
    command = [COMBIROUTE, "solve", AIRLIFT, "--json", "--method", "search", "--threads", "1"]
    command += ["--time-limit", "3000", *(["--url", stack.url] if remote else [])]
    screen, terminal = pty.openpty()
    env, shown = environment() | {"TERM": "xterm"}, bytearray()

    def has_shown_a_plan():
        while select.select([screen], [], [], 0)[0]:
            shown.extend(os.read(screen, 4096))
        assert process.poll() is None, shown
        return b"best " in shown

    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=env) as process:
        try:
            wait_until(has_shown_a_plan, START_SECONDS)
            process.send_signal(signal.SIGINT)
            output, _ = process.communicate(timeout=120)
        finally:
            process.kill()
            os.close(screen)
            os.close(terminal)
    assert process.returncode == 0
    assert json.loads(output)["summary"]["stops_served"] == 11


def test_evaluate_answers_as_the_service_does_and_exits_with_1_on_violations(stack):
    done = run("evaluate", "-", "--json", stdin=PLAN_TO_EVALUATE)
    assert done.exit_code == 1
    assert json.loads(done.stdout) == stack.call("POST", "/v1/evaluate", PLAN_TO_EVALUATE).json()
    assert "over: 700 / 500" in run("evaluate", "-", stdin=PLAN_TO_EVALUATE).stdout


def test_names_reach_the_terminal_as_text():
    name = "[red]\x1b]0;x\x07:bus:"
    problem = REQUEST | {"vehicles": [REQUEST["vehicles"][0] | {"id": name}]}
    routes = [{"vehicle": name, "stops": ["east", "north"]}]
    done = run("evaluate", "-", stdin={"problem": problem, "routes": routes})
    assert done.exit_code == 0
    assert r"Vehicle [red]\x1b]0;x\x07:bus:" in done.stdout
    assert r"\x1b" in run("solve", "-", stdin=REQUEST | {name: 1}).stderr
