"""Makes one run in a process of its own, so that no solver inherits anything from another."""

import importlib
import multiprocessing
import os
import resource
import signal
import sys
import time
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

from benchmarks import instances
from benchmarks.quality.generated import GENERATORS
from benchmarks.quality.runs import Outcome, Run, Verdict
from benchmarks.quality.solvers import OURS, PACE_SETTER, UnsuitedError
from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.evaluation.reports import Evaluation
from combiroute.routing.model.problem import Problem

# Long enough for any peer to build its matrices.
_PREPARATION_SECONDS = 600
_ON_THE_CLOCK = "on the clock"


def measure(run: Run, data: Path | None, program: Path | None = None) -> Outcome:
    """Kills a solver that has a time limit, and is still going 5 s after half as long again."""
    if run.solver == OURS:
        # The kernels take seconds to load, so they are loaded once, as in a worker.
        importlib.import_module("combiroute.routing.solver").warm_up()
    context = multiprocessing.get_context("fork" if run.solver == OURS else "spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_trial, args=(run, data, program, sender))
    process.start()
    sender.close()
    started = time.monotonic()
    try:
        if receiver.poll(_PREPARATION_SECONDS):
            if (message := receiver.recv()) != _ON_THE_CLOCK:
                return message
            started = time.monotonic()
            if receiver.poll(None if run.solver == PACE_SETTER else 1.5 * run.seconds + 5):
                return receiver.recv()
        return Outcome(Verdict.KILLED, time.monotonic() - started)
    except EOFError:
        return Outcome(Verdict.CRASHED, time.monotonic() - started)
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        process.join()


def _trial(run: Run, data: Path | None, program: Path | None, sender: Connection) -> None:
    os.setpgrp()
    if hasattr(os, "sched_setaffinity"):
        # A solver gets no more cores than threads, whatever else it starts.
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[-run.threads :])
    problem, best_known = _load(run, data)
    solver = importlib.import_module(f"benchmarks.quality.solvers.{run.solver}")
    try:
        solve = solver.prepare(problem, run, *([program] if program else []))
    except UnsuitedError as reason:
        sender.send(Outcome(Verdict.UNSUITED, 0.0, note=str(reason)))
        return

    sender.send(_ON_THE_CLOCK)
    started = time.monotonic()
    answer = solve(started + run.seconds)
    seconds = time.monotonic() - started

    evaluation = evaluate(problem, answer.plan)
    verdict, note = judge(evaluation)
    value = evaluation.value if verdict is Verdict.VALID else None
    figures = (value, best_known, answer.lower_bound, answer.first_plan_seconds, _peak_megabytes())
    sender.send(Outcome(verdict, seconds, *figures, note, len(evaluation.routes)))


def judge(evaluation: Evaluation) -> tuple[Verdict, str]:
    if evaluation.feasible:
        return Verdict.VALID, ""
    if evaluation.routes_valid:
        return Verdict.INCOMPLETE, f"{len(evaluation.unserved)} stops left out"
    return Verdict.INVALID, evaluation.violations[0].detail


def _load(run: Run, data: Path | None) -> tuple[Problem, float | None]:
    if run.set_name in GENERATORS:
        return GENERATORS[run.set_name](*map(int, run.instance.split("-"))), None
    assert data is not None
    instance = instances.load(data, run.set_name, run.instance, header_fleet=run.until_complete)
    return instance.problem, instance.best_known


def _peak_megabytes() -> float:
    """This process and its largest child. What they share is counted twice."""
    whose = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return sum(resource.getrusage(who).ru_maxrss for who in whose) * bytes_per_unit / 1e6
