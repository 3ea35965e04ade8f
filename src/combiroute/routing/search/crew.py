"""The threads that run the kernel, each with a state of its own."""

import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from combiroute.routing.search.annealing import anneal
from combiroute.routing.search.budget import Meter
from combiroute.routing.search.instance import Instance, Records
from combiroute.routing.search.regions import Region
from combiroute.routing.search.standing import NOTHING_VALID
from combiroute.routing.search.state import State

_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.4


class Climate(NamedTuple):
    """The fields of a state's `control` that are set from outside."""

    temperature: float
    cooling: float
    relative_width: float
    insistence: float
    load_weight: float
    time_weight: float
    distance_weight: float


class Outcome(NamedTuple):
    """Where a region's search ended, and the best valid plan on the way there, if any."""

    visits: Records
    standing: Records
    best: Records | None
    best_standing: Records
    weights: tuple[float, float, float]
    iterations: int


class Crew:
    """The calling thread is one of the crew. One more watches for the deadline and for `stop`."""

    def __init__(self, meter: Meter) -> None:
        self.meter = meter
        self._pool = ThreadPoolExecutor(meter.budget.threads)
        self._dismissed = threading.Event()
        self._halt = np.zeros(1, bool)
        self._grace = 0.0

    def __enter__(self) -> Self:
        self._pool.submit(self._watch)
        return self

    def __exit__(self, *_: object) -> None:
        self._halt[0] = True
        self._dismissed.set()
        self._pool.shutdown()

    def search(
        self,
        instance: Instance,
        states: Sequence[State],
        regions: Sequence[Region],
        climate: Climate,
        iterations: int,
    ) -> list[Outcome]:
        """Gives each region up to `iterations`, or with 0 completes it."""
        # A first plan is worth a moment past the deadline.
        self._grace = 0.0 if iterations else _GRACE_SECONDS
        outcomes: list[Outcome] = []
        while waiting := regions[len(outcomes) :]:
            self._halt[0] = self._must_halt()
            own, *others = (
                partial(_search, instance, state, region, climate, iterations, self._halt)
                for state, region in zip(states, waiting, strict=False)
            )
            runs = [self._pool.submit(other) for other in others]
            outcomes += [own(), *(run.result() for run in runs)]
        self.meter.iterations += sum(outcome.iterations for outcome in outcomes)
        return outcomes

    def _watch(self) -> None:
        while not self._dismissed.wait(_POLL_SECONDS):
            if self._must_halt():
                self._halt[0] = True

    def _must_halt(self) -> bool:
        overdue = time.monotonic() - self.meter.budget.deadline
        return self.meter.stop.is_set() or overdue >= self._grace


def _search(
    instance: Instance, state: State, region: Region, climate: Climate, limit: int, halt: Records
) -> Outcome:
    control = state.control[0]
    for name, value in zip(climate._fields, climate, strict=True):
        control[name] = value
    state.spare[:] = region.vehicles
    visits = region.visits.copy()
    done = anneal(instance, state, visits, limit, halt)
    # The first to finish halts the others, so that no core waits.
    halt[0] = True
    valid = state.best_standing["missing"][0] != NOTHING_VALID
    return Outcome(
        visits,
        state.standing.copy()[0],
        state.best[: len(visits)].copy() if valid else None,
        state.best_standing.copy()[0],
        (control["load_weight"], control["time_weight"], control["distance_weight"]),
        done,
    )
