"""A run of one solver on one instance, what came of it, and the file that holds the results."""

import json
from dataclasses import asdict, dataclass
from enum import StrEnum
from pathlib import Path


@dataclass(frozen=True)
class Run:
    """`until_complete` ends the run at its first complete plan, with the file header's fleet."""

    set_name: str
    instance: str
    stops: int
    solver: str
    seconds: float
    threads: int = 1
    seed: int = 0
    iterations: int | None = None
    until_complete: bool = False
    half: str = ""


class Verdict(StrEnum):
    VALID = "valid"
    INCOMPLETE = "incomplete"
    INVALID = "invalid"
    KILLED = "killed"
    CRASHED = "crashed"
    UNSUITED = "unsuited"


@dataclass(frozen=True)
class Outcome:
    """Only a valid plan has a `value`, and it is the evaluator's.

    `pace` is what the run's limit was multiplied by, to match the time that FILO2 took.
    """

    verdict: str
    seconds: float
    value: float | None = None
    best_known: float | None = None
    lower_bound: float | None = None
    first_plan_seconds: float | None = None
    peak_megabytes: float | None = None
    note: str = ""
    routes: int = 0
    machine: str = ""
    version: str = ""
    pace: float = 1.0

    @property
    def gap(self) -> float | None:
        """In per cent of the best-known value."""
        if self.value is None or self.best_known is None:
            return None
        return 100 * (self.value / self.best_known - 1)


Results = dict[Run, Outcome]


def read_results(path: Path) -> Results:
    """A later line replaces an earlier one for the same run."""
    lines = path.read_text().splitlines() if path.exists() else []
    return {Run(**row["run"]): Outcome(**row["outcome"]) for row in map(json.loads, lines)}


def append_result(path: Path, run: Run, outcome: Outcome) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a") as file:
        file.write(json.dumps({"run": asdict(run), "outcome": asdict(outcome)}) + "\n")
