"""When each vehicle's breaks can be over at the soonest, and what that rules out."""

from collections.abc import Iterator
from functools import partial
from math import inf

import numpy as np

from combiroute.routing.diagnosis.conditions import Check, Figures, Indices, Miss, is_over, over
from combiroute.routing.diagnosis.demands import beginning, last_close
from combiroute.routing.evaluation.result import Reason
from combiroute.routing.model.arrays import Floats
from combiroute.routing.model.problem import Problem, Vehicle


class Breaks:
    """`on_route` is the time that each vehicle must spend on breaks between departure and end."""

    def __init__(self, problem: Problem) -> None:
        vehicles, self._figures = problem.vehicles, Figures(problem)
        most = max((len(vehicle.breaks) for vehicle in vehicles), default=0)
        self.any = most > 0
        self.on_route = np.array([_time_on_route(vehicle) for vehicle in vehicles], np.float64)
        self._impossible = np.array([bool(misfit(v, self._figures)) for v in vehicles], np.float64)
        self._over_by = np.full((most, len(vehicles)), -inf)
        self._begun_by = np.full((most, len(vehicles)), inf)
        for index, vehicle in enumerate(vehicles):
            for at, end in enumerate(_soonest_ends(vehicle)):
                self._over_by[at, index] = end
                self._begun_by[at, index] = last_close(vehicle.breaks[at].time_windows)

    def fit(self, v: Indices) -> Check:
        def wording(miss: Miss) -> str:
            return misfit(miss.vehicle, self._figures) or ""

        return Check(Reason.BREAKS, self._impossible[v], np.zeros(len(v)), wording)

    def around(self, v: Indices, closes: Floats, done: Floats) -> Iterator[Check]:
        """A break that cannot be over when the stop `closes` has to wait until it is `done`."""
        for at, (over_by, begun_by) in enumerate(zip(self._over_by, self._begun_by, strict=True)):
            check = Check(Reason.BREAKS, done, begun_by[v], partial(self._clash, at))
            yield check.only(over(over_by[v], closes))

    def _clash(self, at: int, miss: Miss) -> str:
        return (
            f"cannot end its break {miss.vehicle.breaks[at].id} before the stop closes, and would "
            f"be busy there until {self._figures.moment(miss.need)} at best, while the break must "
            f"begin by {self._figures.moment(miss.limit)}"
        )


def misfit(vehicle: Vehicle, figures: Figures) -> str | None:
    """Why the vehicle cannot take its breaks on any route, to follow "Vehicle so-and-so"."""
    for pause, end in zip(vehicle.breaks, _soonest_ends(vehicle), strict=True):
        if end == inf:
            closes = figures.moment(last_close(pause.time_windows))
            return (
                f"cannot begin its break {pause.id} by {closes}, since breaks are taken in the "
                "order given, and within the shift if they are on_route"
            )
        if pause.on_route and is_over(end, vehicle.shift_end):
            return (
                f"would end its break {pause.id} at {figures.moment(end)} at best, and its shift "
                f"ends at {figures.moment(vehicle.shift_end)}"
            )
    if is_over(time := _time_on_route(vehicle), vehicle.max_duration):
        return (
            f"has {figures.span(time)} of breaks on its route, and a max_duration of "
            f"{figures.span(vehicle.max_duration)}"
        )
    return None


def _time_on_route(vehicle: Vehicle) -> float:
    return sum(pause.duration for pause in vehicle.breaks if pause.on_route)


def _soonest_ends(vehicle: Vehicle) -> Iterator[float]:
    clock = -inf
    for pause in vehicle.breaks:
        clock = max(clock, vehicle.shift_start) if pause.on_route else clock
        clock = beginning(pause.time_windows, clock) + pause.duration
        yield clock
