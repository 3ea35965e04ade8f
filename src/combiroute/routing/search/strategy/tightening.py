"""Makespan's second phase: shifts end just before the best plan does, and the stops must fit again.

Annealing spreads the work evenly, but stalls on the few stops that are hard to reach in time. Here
those are left out until their rising prices make easier stops give way, as in fleet minimisation.
"""

from fractions import Fraction

import numpy as np

from combiroute.routing.search.encoding.encoder import Encoding
from combiroute.routing.search.kernels.solution.instance import NO_TYPE, Records
from combiroute.routing.search.strategy.annealer import Annealer
from combiroute.routing.search.strategy.best_plan import Found
from combiroute.routing.search.strategy.restrictions import within_makespan

_LEAST_CUT = 1e-6


def tighten(annealer: Annealer, until: float) -> None:
    """`annealer` lends its threads and its keeper, which must have a plan."""
    keeper, meter, best = annealer.keeper, annealer.pool.meter, annealer.keeper.best
    assert best is not None
    encoding, visits = _saving_time(annealer.encoding, best)
    if len(visits) == 0:
        return
    types, tuning = encoding.instance.vehicle_types, encoding.instance.tuning
    shift_ends = annealer.encoding.instance.vehicle_types["shift_end"]
    inner, start = annealer.for_encoding(encoding), meter.progress
    while (progress := meter.progress) < until:
        # The cut shrinks, so that a limit which cannot be met is relaxed before the time is up.
        cut = max(tuning.first_cut * (until - progress) / (until - start), _LEAST_CUT)
        types["shift_end"] = np.minimum(shift_ends, best.makespan * (1 - cut))
        visits, found = inner.insist(visits, tuning.tightening_heat)
        if found and not found.score.missing and found.score.idle <= best.score.idle:
            visits, best = found.visits, _with_left_out(found, best)
            keeper.consider(best)


def _saving_time(encoding: Encoding, best: Found) -> tuple[Encoding, Records]:
    """A vehicle's time costs the distance that it could cover, so fast vehicles are kept free."""
    limited, served = within_makespan(encoding, best.visits, best.makespan)
    types, tuning = limited.instance.vehicle_types, limited.instance.tuning
    types["distance_cost"], types["time_cost"] = 0.0, encoding.speeds
    tuning = tuning._replace(mean_removed=tuning.tightening_removed)
    instance = limited.instance._replace(tuning=tuning)
    price = max(limited.required_price, 4 * best.makespan * float(encoding.speeds.max()))
    return limited._replace(instance=instance, required_price=price), served


def _with_left_out(found: Found, before: Found) -> Found:
    """Scores `found` by the problem's own objective. It serves the same stops as `before`."""
    left_out = before.visits[before.visits["vehicle_type"] == NO_TYPE]
    value = before.score.value + Fraction(found.makespan - before.makespan)
    score = before.score._replace(idle=found.score.idle, value=value, distance=found.score.distance)
    return Found(score, np.concatenate([found.visits, left_out]), found.makespan, before.charges)
