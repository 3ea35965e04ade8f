"""The temperature in the course of one run, in multiples of the typical leg's cost."""

from typing import NamedTuple, Self

import numpy as np

from combiroute.routing.search.kernels.solution.instance import NO_TYPE, Records
from combiroute.routing.search.kernels.solution.tuning import Tuning

_SHORT_ROUTE, _LONG_ROUTE = 10.0, 100.0


class Schedule(NamedTuple):
    """Routes take shape between `hot` and `cool`. The quicker fall to `cold` only tidies them."""

    hot: float
    cool: float
    cold: float
    quench_share: float

    @classmethod
    def of(cls, tuning: Tuning, visits: Records, heat: float) -> Self:
        """Long routes need more heat before they give up their shape."""
        served = visits["vehicle_type"] != NO_TYPE
        route = served.sum() / max((visits["first"] & served).sum(), 1)
        length = np.clip(route, _SHORT_ROUTE, _LONG_ROUTE) / _SHORT_ROUTE
        hot = tuning.hot * heat * float(length) ** tuning.route_heat
        return cls(max(hot, tuning.cool), tuning.cool, tuning.cold, tuning.quench_share)

    def temperature(self, stage: float) -> float:
        """`stage` runs from 0 to 1."""
        return float(np.exp(np.interp(stage, (0, 1 - self.quench_share, 1), np.log(self[:3]))))

    def cooling(self, stage: float, step: float, iterations: int) -> float:
        """The factor for each of so many iterations, each of which advances the stage by `step`."""
        fall = self.temperature(stage + step * iterations) / self.temperature(stage)
        return float(fall ** (1 / iterations))
