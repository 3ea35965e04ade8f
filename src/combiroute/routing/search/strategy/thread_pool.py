"""The threads that run the kernel."""

import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple, Self, TypeVar

import numpy as np

from combiroute.routing.search.kernels.iteration import anneal
from combiroute.routing.search.kernels.solution.instance import Instance, Record, Records
from combiroute.routing.search.kernels.solution.state import State
from combiroute.routing.search.kernels.solution.totals import NOTHING_VALID
from combiroute.routing.search.strategy.budget import Meter
from combiroute.routing.search.strategy.regions import Region

Output = TypeVar("Output")

_POLL_SECONDS = 0.02
# A first plan is worth a moment past the deadline.
_GRACE_SECONDS = 0.4


class EpochSettings(NamedTuple):
    """The fields of a state's `control` that are set from outside."""

    load_weight: float
    time_weight: float
    distance_weight: float
    temperature: float
    relative_width: float
    generosity: float = 1.0
    cooling: float = 1.0
    insistence: float = 0.0


class Outcome(NamedTuple):
    """Where a region's search ended, and the best valid plan on the way there, if any."""

    visits: Records
    totals: Record
    best: Records | None
    best_totals: Record
    weights: tuple[float, float, float]
    iterations: int


class ThreadPool:
    """The calling thread is one of the pool. One more watches for the deadline and for `stop`."""

    def __init__(self, meter: Meter) -> None:
        self.meter = meter
        self._executor = ThreadPoolExecutor(meter.budget.threads)
        self._dismissed = threading.Event()
        self._running: dict[int, tuple[Records, float]] = {}

    def __enter__(self) -> Self:
        self._executor.submit(self._watch)
        return self

    def __exit__(self, *_: object) -> None:
        self.meter.cut_short()
        self._dismissed.set()
        self._executor.shutdown()

    def together(self, tasks: Sequence[Callable[[], Output]]) -> list[Output]:
        """At most one task for each thread."""
        others = [self._executor.submit(task) for task in tasks[1:]]
        return [tasks[0](), *(other.result() for other in others)]

    def search(
        self,
        instance: Instance,
        states: Sequence[State],
        regions: Sequence[Region],
        settings: EpochSettings,
        iterations: int,
    ) -> list[Outcome]:
        """Gives each region up to `iterations`, or with 0 completes it."""
        grace, thread = 0.0 if iterations else _GRACE_SECONDS, threading.get_ident()
        outcomes: list[Outcome] = []
        while waiting := regions[len(outcomes) :]:
            halt = np.array([self._must_halt(grace)])
            self._running[thread] = halt, grace
            run = partial(_search, instance, settings, iterations, halt)
            outcomes += self.together(
                [partial(run, *p) for p in zip(states, waiting, strict=False)]
            )
        self.meter.count(sum(outcome.iterations for outcome in outcomes))
        return outcomes

    def _watch(self) -> None:
        while not self._dismissed.wait(_POLL_SECONDS):
            for halt, grace in list(self._running.values()):
                if self._must_halt(grace):
                    halt[0] = True

    def _must_halt(self, grace: float) -> bool:
        return self.meter.stop.is_set() or time.monotonic() >= self.meter.budget.deadline + grace


def _search(
    instance: Instance,
    settings: EpochSettings,
    limit: int,
    halt: Records,
    state: State,
    region: Region,
) -> Outcome:
    control = state.control[0]
    for name, value in zip(settings._fields, settings, strict=True):
        control[name] = value
    state.spare[:] = region.vehicles
    visits = region.visits.copy()
    done = anneal(instance, state, visits, limit, halt)
    # The first to finish halts the others, so that no core waits.
    halt[0] = True
    valid = state.best_totals["missing"][0] != NOTHING_VALID
    return Outcome(
        visits,
        state.totals.copy()[0],
        state.best[: len(visits)].copy() if valid else None,
        state.best_totals.copy()[0],
        (control["load_weight"], control["time_weight"], control["distance_weight"]),
        done,
    )
