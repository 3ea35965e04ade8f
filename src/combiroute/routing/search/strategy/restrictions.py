"""Narrower problems, in which what a plan has achieved is fixed and the rest is searched."""

import numpy as np

from combiroute.routing.search.encoding.encoder import Encoding
from combiroute.routing.search.kernels.solution.instance import NO_TYPE, Records
from combiroute.routing.search.strategy.regions import vehicles_in_use

_ROUNDING = 1e-12


def within_makespan(
    encoding: Encoding, visits: Records, makespan: float
) -> tuple[Encoding, Records]:
    """A distance problem over the stops that `visits` serves, with shifts cut to `makespan`."""
    instance = encoding.instance
    types, stops = instance.vehicle_types.copy(), instance.stops.copy()
    types["distance_cost"], types["time_cost"] = 1.0, 0.0
    types["shift_end"] = np.minimum(types["shift_end"], makespan * (1 + _ROUNDING))
    stops["required"], stops["penalty"] = True, 0.0
    price = instance.geometry.missing_leg * 4
    instance = instance._replace(
        features=instance.features._replace(makespan=False, optional=False),
        vehicle_types=types,
        stops=stops,
        typical_cost=instance.typical_leg,
        idle_price=price / 2 if instance.idle_price else 0.0,
    )
    served = visits[visits["vehicle_type"] != NO_TYPE]
    return Encoding(instance, encoding.types, price, encoding.speeds), served


def within_charges(encoding: Encoding, visits: Records) -> tuple[Encoding, Records]:
    """The problem with the penalties and fixed costs of `visits` taken as paid, and no others."""
    instance = encoding.instance
    types, stops = instance.vehicle_types.copy(), instance.stops.copy()
    paid_for = vehicles_in_use(visits, len(types))
    fleet = encoding.types.limited_to(
        np.where(types["fixed_cost"], paid_for, encoding.types.counts)
    )
    types["fixed_cost"], stops["required"], stops["penalty"] = 0.0, True, 0.0
    features = instance.features._replace(optional=False)
    instance = instance._replace(features=features, vehicle_types=types, stops=stops)
    served = visits[visits["vehicle_type"] != NO_TYPE]
    return encoding._replace(
        instance=instance, types=fleet, infeasible=False, crowded=False
    ), served
