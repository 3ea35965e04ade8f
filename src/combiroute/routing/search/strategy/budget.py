"""What a search may spend, and how much of that is gone."""

import threading
import time
from typing import NamedTuple

# With an iteration limit the clock has no say, so that runs repeat, until it is this far ahead.
_CLOCK_LEAD = 0.2


class Budget(NamedTuple):
    """`deadline` is a reading of `time.monotonic`."""

    deadline: float
    threads: int = 1
    seed: int = 0
    max_iterations: int | None = None


class Meter:
    def __init__(self, budget: Budget, stop: threading.Event) -> None:
        self.budget, self.stop = budget, stop
        self.iterations = 0
        self._started = time.monotonic()
        self._lock = threading.Lock()

    def restart(self, reserve: float) -> None:
        """Counts shares of the budget from now, keeping back seconds for the last hand-over."""
        self._started = time.monotonic()
        reserve = min(reserve, 0.1 * max(self.budget.deadline - self._started, 0.0))
        self.budget = self.budget._replace(deadline=self.budget.deadline - reserve)

    def cut_short(self) -> None:
        self.budget = self.budget._replace(deadline=time.monotonic())

    def count(self, iterations: int) -> None:
        with self._lock:
            self.iterations += iterations

    @property
    def interrupted(self) -> bool:
        return self.stop.is_set() or time.monotonic() >= self.budget.deadline

    @property
    def progress(self) -> float:
        """From 0 to 1."""
        return 1.0 if self.interrupted else min(max(self._by_count, self._by_clock), 1.0)

    def iterations_until(self, progress: float) -> float:
        """An estimate, unless an iteration limit is what ends the search."""
        if self.budget.max_iterations is not None and self._by_count >= self._by_clock:
            return progress * self.budget.max_iterations - self.iterations
        now = time.monotonic()
        rate = self.iterations / max(now - self._started, 1e-6)
        return rate * (progress - self.progress) * (self.budget.deadline - self._started)

    @property
    def _by_count(self) -> float:
        limit = self.budget.max_iterations
        return 0.0 if limit is None else self.iterations / limit if limit else 1.0

    @property
    def _by_clock(self) -> float:
        spent = (time.monotonic() - self._started) / max(self.budget.deadline - self._started, 1e-9)
        if self.budget.max_iterations is None:
            return spent
        return (spent - _CLOCK_LEAD) / (1 - _CLOCK_LEAD)
