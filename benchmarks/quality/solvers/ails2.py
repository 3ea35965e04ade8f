"""AILS-II, with its defaults. It takes no seed. Java starts and builds the matrix off the clock."""

import subprocess
from math import ceil
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.quality.runs import Run
from benchmarks.quality.solvers import Answer, Solve, UnsuitedError
from benchmarks.quality.solvers.capacity_files import read_plan, write_instance
from combiroute.routing.model.problem import Problem

_LAUNCHER = Path(__file__).with_name("AilsPlan.java")
_LONGEST_LEG = 2**15 - 1
_MOST_STOPS = 20_000


def prepare(problem: Problem, run: Run, program: Path) -> Solve:
    if np.hypot(*np.ptp(problem.network.coordinates, axis=0)) > _LONGEST_LEG:
        raise UnsuitedError("its legs have 16 bits")
    if len(problem.stops) > _MOST_STOPS:
        raise UnsuitedError("it needs a full matrix")
    # It stops at the first whole second past its limit.
    limit = ceil(run.seconds) - 0.001
    with TemporaryDirectory() as folder:
        instance = write_instance(problem, Path(folder))
        java = subprocess.Popen(
            ["java", "-cp", program, _LAUNCHER, "-file", instance, "-limit", str(limit)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        if "ready\n" not in java.stdout:
            raise RuntimeError(f"AILS-II did not start from {program}.")
    return lambda _deadline: Answer(read_plan(java.communicate()[0]))
