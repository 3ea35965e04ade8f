"""FILO2, with its defaults but for the number of iterations. It has no time limit."""

import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.quality.runs import Run
from benchmarks.quality.solvers import Answer, Solve
from benchmarks.quality.solvers.capacity_files import read_plan, write_instance
from combiroute.routing.model.problem import Problem


def _iterations_per_second(stops: int) -> float:
    """About what it gets through. The other solvers are then given the time that it did take."""
    return 1_300 / max(stops / 1_000, 1) ** 0.27


def prepare(problem: Problem, run: Run, program: Path) -> Solve:
    folder = TemporaryDirectory()
    instance = write_instance(problem, Path(folder.name))
    iterations = round(_iterations_per_second(run.stops) * run.seconds)
    options = {
        "--outpath": f"{folder.name}/",
        "--seed": run.seed,
        "--coreopt-iterations": iterations,
    }
    command = [program, instance, *(str(word) for pair in options.items() for word in pair)]

    def solve(_deadline: float) -> Answer:
        with folder:
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
            (solution,) = Path(folder.name).glob("*.sol")
            return Answer(read_plan(solution.read_text()))

    return solve
