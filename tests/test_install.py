"""Installs the package outside the checkout. Its large dependencies are borrowed from this one."""

import json
import shutil
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.support.deployment import run
from tests.support.stack import Stack, environment

ROOT = Path(__file__).parent.parent
EXAMPLE = ROOT / "examples" / "airlift.json"
DECOYS = "combiroute service schemas jobs celery celeryconfig flask gunicorn.conf numpy redis json"


def copy_of_sources(folder):
    shutil.copytree(ROOT / "src", folder / "src", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    return folder


def built_wheel(folder):
    source = copy_of_sources(folder / "source")
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, source, check=True)
    return next(folder.glob("*.whl"))


def git_url(folder):
    if not shutil.which("git"):
        pytest.skip("Needs git.")
    source = copy_of_sources(folder / "source")
    author = ["-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=no"]
    for arguments in (["init"], ["add", "."], [*author, "commit", "--message", "Sources"]):
        run("git", *arguments, cwd=source, check=True)
    return f"git+{source.as_uri()}"


def install(requirement, prefix):
    venv.create(prefix, symlinks=True)
    packages = next(prefix.glob("lib/python*/site-packages"))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    flags = ["--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed"]
    outcome = run(prefix / "bin/python", "-m", "pip", "install", *flags, requirement)
    assert outcome.returncode == 0, outcome.stderr
    found = run(prefix / "bin/python", "-c", "import combiroute; print(combiroute.__file__)")
    assert found.stdout.startswith(str(packages))
    return prefix / "bin" / "combiroute"


@pytest.mark.parametrize("source", [built_wheel, git_url])
def test_an_installed_copy_serves_and_solves_from_a_folder_of_decoy_modules(source, tmp_path):
    command = install(source(tmp_path), tmp_path / "venv")
    folder = tmp_path / "elsewhere"
    folder.mkdir()
    for name in DECOYS.split():
        (folder / f"{name}.py").write_text(f"import os; print('Loaded {name}'); os._exit(9)")

    solved = run(command, "solve", EXAMPLE, "--json", cwd=folder, env=environment())
    assert json.loads(solved.stdout)["objective"]["value"] == 27920
    with Stack(tmp_path, command=command, cwd=folder) as stack:
        assert stack.solve(EXAMPLE.read_bytes())["objective"]["value"] == 27920
        for page in ("/", "/docs", "/openapi.json"):
            assert stack.call("GET", page).status == 200


def test_the_demo_prints_both_proven_plans_and_stops(tmp_path):
    demo = run(sys.executable, ROOT / "scripts" / "demo.py", cwd=tmp_path)
    assert demo.returncode == 0, demo.stderr
    _, _, distance, _, makespan = demo.stdout.split("===")
    assert "27,920" in distance
    assert "optimal" in distance.lower() and "optimal" in makespan.lower()
