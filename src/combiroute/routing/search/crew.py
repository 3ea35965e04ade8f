"""The threads that run the kernel, each with a state of its own."""

import time
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from typing import NamedTuple

import numpy as np

from combiroute.routing.search.annealing import anneal
from combiroute.routing.search.budget import Meter
from combiroute.routing.search.encoding import Encoding
from combiroute.routing.search.instance import Instance, Records
from combiroute.routing.search.regions import Region
from combiroute.routing.search.standing import NOTHING_VALID
from combiroute.routing.search.state import State, new_state

_POLL_SECONDS = 0.01
_GRACE_SECONDS = 0.4


class Climate(NamedTuple):
    """The fields of a state's `control` that are set from outside."""

    temperature: float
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
    def __init__(self, encoding: Encoding, meter: Meter, rng: np.random.Generator) -> None:
        instance, vehicles = encoding.instance, int(encoding.types.counts.sum())
        self.prices = encoding.prices()
        seeds = rng.integers(2**63, size=meter.budget.threads).tolist()
        self._states = [new_state(instance, vehicles, self.prices, seed) for seed in seeds]
        self._meter = meter

    def search(
        self, instance: Instance, regions: Sequence[Region], climate: Climate, iterations: int
    ) -> list[Outcome]:
        """Gives each region `iterations`, or with 0 completes it, a thread to a region."""
        outcomes = []
        # The threads end with each call, so that the process is safe to fork between calls.
        with ThreadPoolExecutor(len(self._states)) as pool:
            for first in range(0, len(regions), len(self._states)):
                halt = np.zeros(1, bool)
                runs = [
                    pool.submit(_search, instance, state, region, climate, iterations, halt)
                    for state, region in zip(self._states, regions[first:], strict=False)
                ]
                try:
                    # The first to finish halts the others, so that no core waits.
                    while not wait(runs, _POLL_SECONDS, FIRST_COMPLETED).done:
                        if self._must_stop(iterations):
                            break
                finally:
                    halt[0] = True
                outcomes += [run.result() for run in runs]
        self._meter.iterations += sum(outcome.iterations for outcome in outcomes)
        return outcomes

    def _must_stop(self, iterations: int) -> bool:
        """A first plan is worth a moment past the deadline."""
        overdue = time.monotonic() - self._meter.budget.deadline
        return self._meter.stop.is_set() or overdue >= (0.0 if iterations else _GRACE_SECONDS)


def _search(
    instance: Instance, state: State, region: Region, climate: Climate, limit: int, halt: Records
) -> Outcome:
    control = state.control[0]
    for name, value in zip(climate._fields, climate, strict=True):
        control[name] = value
    state.spare[:] = region.vehicles
    visits = region.visits.copy()
    done = anneal(instance, state, visits, limit, halt)
    valid = state.best_standing["missing"][0] != NOTHING_VALID
    return Outcome(
        visits,
        state.standing.copy()[0],
        state.best[: len(visits)].copy() if valid else None,
        state.best_standing.copy()[0],
        (control["load_weight"], control["time_weight"], control["distance_weight"]),
        done,
    )
