import os
import subprocess
import sys

import pytest

FILES = {
    "loop/caller.py": """
from combiroute.routing.jit import kernel
from toy.moves import callee

@kernel
def run(x):
    return callee.step(x)
""",
    "moves/callee.py": """
from combiroute.routing.jit import subroutine
from ..constants import STEP

@subroutine
def step(x):
    return x + STEP
""",
    "constants.py": "STEP = 1\n",
    "unrelated.py": "OTHER = 1\n",
}
SCRIPT = "from toy.loop.caller import run; print(run(10), len(run.stats.cache_hits))"


@pytest.fixture
def toy(tmp_path):
    for name, text in FILES.items():
        path = tmp_path / "toy" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    return tmp_path / "toy"


def run(toy):
    """The kernel's answer in a new process, and whether it came from the cache."""
    environment = os.environ | {"COMBIROUTE_CACHE_DIR": str(toy.parent / "cache")}
    command = [sys.executable, "-B", "-c", SCRIPT]
    answer, hits = subprocess.check_output(command, cwd=toy.parent, env=environment).split()
    return int(answer), hits == b"1"


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new))


def test_the_cache_follows_callees_and_constants_in_other_folders(toy):
    assert run(toy) == (11, False)
    edit(toy / "unrelated.py", "1", "2")
    assert run(toy) == (11, True)
    edit(toy / "moves/callee.py", "x + STEP", "x - STEP")
    assert run(toy) == (9, False)
    edit(toy / "constants.py", "1", "3")
    assert run(toy) == (7, False)


@pytest.mark.parametrize(("suffix", "damage"), [("nbi", b""), ("nbc", b""), ("nbc", b"\x80junk")])
def test_a_damaged_file_is_compiled_and_written_again(toy, suffix, damage):
    run(toy)
    (file,) = toy.parent.glob(f"cache/*/*.{suffix}")
    file.write_bytes(damage)
    assert run(toy) == (11, False)
    assert run(toy) == (11, True)
