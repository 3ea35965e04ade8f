"""Runs the examples of docs/integration.md as they are printed."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from openpyxl import load_workbook

from tests.support.stack import environment

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs" / "integration.md").read_text("utf-8")


def run_examples(language, interpreter, stack, folder):
    code = "\n".join(re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL))
    (folder / "examples").symlink_to(ROOT / "examples")
    variables = environment() | {"URL": stack.url, "KEY": "none", "no_proxy": "127.0.0.1"}
    done = subprocess.run(
        [*interpreter, code], cwd=folder, env=variables, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed.")
def test_the_curl_examples_solve_download_and_convert(stack, tmp_path):
    run_examples("sh", ["sh", "-euc"], stack, tmp_path)
    assert json.loads((tmp_path / "result.json").read_text())["objective"]["value"] == 27920
    assert load_workbook(tmp_path / "plan.xlsx")["routes"].max_row == 1 + 4
    problem = json.loads((tmp_path / "converted.json").read_text())["problem"]
    assert stack.solve(problem)["routes"][0]["stops"] in (["Leiden", "Gouda"], ["Gouda", "Leiden"])


def test_the_python_example_prints_the_plan(stack, tmp_path):
    verdict, *routes = run_examples("python", [sys.executable, "-c"], stack, tmp_path).splitlines()
    assert (verdict, len(routes)) == ("optimal 27920.0", 4)
