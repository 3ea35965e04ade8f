"""Takes huge penalties and fixed costs out, since they would hide the travel from a linear program.

Every plan pays for the stops that nobody can serve, and no better plan skips a stop whose penalty
is more than a known plan's value. If the other large charges are all multiples of one step, which
is more than everything else in any plan comes to, then plans rank by their number of steps first.
They rank the same with a step that is only just as large as that.
"""

from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction
from math import ceil, floor, gcd, inf, lcm, log2
from typing import NamedTuple

import numpy as np

from combiroute.routing.evaluation.reports import Evaluation
from combiroute.routing.exact.common.kinds import Kind, ceiling
from combiroute.routing.exact.common.value import OPTIMALITY, Standing, Value, fixed_cost
from combiroute.routing.model.problem import Objective, Problem

# Penalties and fixed costs of this many times a plan's travel begin to blur it.
HUGE_CHARGES = 100
# The share of the shrunken step that the rest of a plan's value can reach.
_FILL = Fraction(9, 10)


class Deflation(NamedTuple):
    """Every plan pays `paid` more than it does in `problem`, and `step` for each `small_step`.

    Plans whose value is above `known` may be missing from `problem`.
    """

    problem: Problem
    paid: Fraction = Fraction(0)
    step: Fraction | None = None
    small_step: Fraction = Fraction(1)
    known: Value = Value(inf)

    def down(self, value: Value) -> Value:
        """A plan's value in `problem`."""
        if value.rounded == inf or not (self.paid or self.step):
            return value
        exact = max(_exact(value) - self.paid, Fraction(0))
        if self.step:
            exact -= round(exact / self.step) * (self.step - self.small_step)
        return _value(exact)

    def up(self, bound: Value) -> Value:
        """What a bound for `problem` proves of the original."""
        if bound.rounded == inf or not (self.paid or self.step):
            return min(bound, self.known)
        exact = _exact(bound)
        if self.step:
            steps = floor(exact / self.small_step + 1 - _FILL)
            exact = steps * self.step + max(exact - steps * self.small_step, Fraction(0))
        return min(_value(exact + self.paid), self.known)


def deflate(kinds: list[Kind], known: Evaluation, unservable: Collection[int]) -> Deflation:
    problem, best = kinds[0].problem, Standing.of(known)
    lost = {s.pickup if (s := problem.shipment_of.get(stop)) else stop for stop in unservable}
    penalties = [problem.penalty_of(stop) for stop in range(len(problem.stops))]
    paid = sum((Fraction(penalties[stop]) for stop in lost), Fraction(0))
    too_dear = best.value.minus(_value(paid)) + OPTIMALITY * best.scale
    step, small_step, least_large = None, Fraction(1), inf
    if not known.feasible or known.charges - paid > HUGE_CHARGES * known.travel:
        charges = [p for stop, p in enumerate(penalties) if stop not in lost and p <= too_dear]
        charges += [k.fixed_cost for k in kinds for _ in range(min(k.count, len(penalties)))]
        step, small_step, least_large = _steps(sorted(filter(None, charges)), kinds)
    if not (paid or step or max(penalties) > too_dear):
        return Deflation(problem)

    def shrunk(charge: float) -> float:
        return (
            float(Fraction(charge) / step * small_step)
            if step and charge >= least_large
            else charge
        )

    def penalty(stop: int, own: float | None) -> float | None:
        if own is None or problem.is_required(stop):
            return None
        return 0.0 if stop in lost else shrunk(own) if own <= too_dear else None

    deflated = replace(
        problem,
        vehicles=tuple(
            replace(v, fixed_cost=shrunk(fixed_cost(problem, v))) for v in problem.vehicles
        ),
        stops=tuple(
            replace(s, penalty=penalty(at, s.penalty)) for at, s in enumerate(problem.stops)
        ),
        shipments=tuple(
            replace(s, penalty=penalty(s.pickup, s.penalty)) for s in problem.shipments
        ),
    )
    return Deflation(deflated, paid, step, small_step, best.value)


def _steps(charges: list[float], kinds: list[Kind]) -> tuple[Fraction | None, Fraction, float]:
    """The step, its stand-in, and the least of the sorted charges that is counted in steps."""
    rest = _most_travel(kinds) if charges else 0.0
    for first, charge in enumerate(charges):
        small_step = Fraction(2) ** ceil(log2(rest / _FILL))
        if charge > 4 * small_step and (first == 0 or charge > charges[first - 1]):
            large = [Fraction(each) for each in set(charges[first:])]
            step = Fraction(
                gcd(*(f.numerator for f in large)), lcm(*(f.denominator for f in large))
            )
            if step > 4 * small_step:
                return step, small_step, charge
        rest += charge
    return None, Fraction(1), inf


def _most_travel(kinds: list[Kind]) -> float:
    """More than any plan's value, less its penalties and fixed costs."""
    free = np.zeros(len(kinds[0].problem.stops))
    if kinds[0].problem.objective is Objective.MAKESPAN:
        return max(ceiling([kind], [kind.slowest()], free) for kind in kinds)
    return ceiling(kinds, [kind.dearest(fixed_cost=0.0) for kind in kinds], free)


def _exact(value: Value) -> Fraction:
    return Fraction(value.rounded) + Fraction(value.rest)


def _value(exact: Fraction) -> Value:
    return Value(float(exact), float(exact - Fraction(float(exact))))
