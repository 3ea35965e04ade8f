"""What each vehicle can carry at best, with its layouts or compartments chosen to suit."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from combiroute.routing.diagnosis.conditions import Check, Indices, Miss, barred, capped, over
from combiroute.routing.evaluation.result import Reason
from combiroute.routing.model.arrays import Floats
from combiroute.routing.model.problem import Commodity, Problem, Vehicle
from combiroute.routing.model.wording import amount


class Holds:
    """`most` is vehicles by commodities: the capacity for each, if the others are left behind."""

    def __init__(self, problem: Problem) -> None:
        vehicles, self._commodities = problem.vehicles, problem.commodities
        shape = (len(vehicles), len(self._commodities))
        self.most = np.array([most_held(v) for v in vehicles], np.float64).reshape(shape)
        self.max_payload = np.array([vehicle.max_payload for vehicle in vehicles], np.float64)
        self.unit_weights = np.array([commodity.unit_weight for commodity in self._commodities])
        self._own = np.array([v.capacity for v in vehicles], np.float64).reshape(shape)
        self._layout_count = np.array([len(v.layouts) for v in vehicles], np.intp)
        self._layouts = np.zeros((self._layout_count.max(initial=0), *shape))
        self._tank_count = np.array([len(v.compartments) for v in vehicles], np.intp)
        self._tanks = np.zeros((self._tank_count.max(initial=0), len(vehicles)))
        for index, vehicle in enumerate(vehicles):
            for at, layout in enumerate(vehicle.layouts):
                self._layouts[at, index] = layout.capacity
            sizes = sorted((tank.capacity for tank in vehicle.compartments), reverse=True)
            self._tanks[: len(sizes), index] = sizes

    def checks(self, v: Indices, loads: Floats, payloads: Floats) -> Iterator[Check]:
        """`loads` has the most of each commodity that is on board at some time."""
        for k, commodity in enumerate(self._commodities):
            yield Check(
                Reason.CAPACITY, loads[:, k], self.most[v, k], partial(_overload, commodity)
            )
        if len(self._layouts):
            fails = np.all([over(loads, layout[v]).any(axis=1) for layout in self._layouts], axis=0)
            words = "has no layout that holds the whole load"
            yield barred(Reason.CAPACITY, fails & (self._layout_count[v] > 0), words)
        if len(self._tanks):
            yield from (check.only(self._tank_count[v] > 0) for check in self._in_tanks(v, loads))
        yield capped(Reason.CAPACITY, "have a payload of", payloads, self.max_payload[v])

    def _in_tanks(self, v: Indices, loads: Floats) -> Iterator[Check]:
        """As if each commodity could have the largest compartments."""
        room, needed = self._own[v], np.zeros(len(v))
        short = over(loads, room)
        volume = (room * short).sum(axis=1) + self._tanks[:, v].sum(axis=0)
        yield Check(Reason.CAPACITY, (loads * short).sum(axis=1), volume, _overfull)
        for sizes in self._tanks:
            needed += over(loads, room).sum(axis=1)
            room = room + sizes[v, None]
        yield Check(Reason.CAPACITY, needed, self._tank_count[v].astype(np.float64), _too_few)


def most_held(vehicle: Vehicle) -> list[float]:
    if vehicle.layouts:
        return [max(sizes) for sizes in zip(*(x.capacity for x in vehicle.layouts), strict=True)]
    return [
        own + sum(tank.capacity for tank in vehicle.compartments if kind in tank.commodities)
        for kind, own in enumerate(vehicle.capacity)
    ]


def _overload(commodity: Commodity, miss: Miss) -> str:
    load, capacity = amount(miss.need, commodity.unit), amount(miss.limit, commodity.unit)
    return f"would carry {load} of {commodity.id} and holds {capacity}"


def _overfull(miss: Miss) -> str:
    return f"would need room for {amount(miss.need)} in all and has {amount(miss.limit)}"


def _too_few(miss: Miss) -> str:
    return f"would need {amount(miss.need)} compartments and has {amount(miss.limit)}"
