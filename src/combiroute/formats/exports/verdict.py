"""A plan's status in plain words."""

import math

from combiroute.formats.exports.plan_view import Json, PlanView
from combiroute.formats.exports.times import moment, number, span, unix_instant

# Past this, a gap says more about the bound than about the plan.
_WIDE_GAP = 0.05
_PROVEN = {
    "distance": "Proven shortest",
    "cost": "Proven cheapest",
    "makespan": "Proven earliest finish",
}


def verdict(answer: Json) -> str:
    """Of a result, or of an evaluation, which proves nothing about other plans."""
    if (violations := answer.get("violations")) is not None:
        rules = f"{len(violations):,} rule{'' if len(violations) == 1 else 's'}"
        return f"Set by hand: breaks {rules}" if violations else "Set by hand: keeps every rule"
    match answer["status"]:
        case "optimal" if answer["unassigned"]:
            return "Proven best, counting the penalties of skipped stops"
        case "optimal":
            return _PROVEN[answer["objective"]["name"]]
        case "infeasible":
            return "No plan can meet every rule"
        case "unknown":
            return "No complete plan was found in time"
    if has_wide_gap(answer):
        return "Valid plan"
    # Rounding down would claim more than is proven.
    percent = max(math.ceil(answer["objective"]["gap"] * 1000 - 1e-9), 1) / 10
    return f"Within {percent:g}% of the best possible"


def has_wide_gap(answer: Json) -> bool:
    """True of a valid plan with no bound at all, too."""
    gap = answer["objective"].get("gap")
    return answer.get("status") == "feasible" and (gap is None or gap > _WIDE_GAP)


def standing(plan: PlanView) -> list[str]:
    """What can be said in place of a wide gap, as sentences."""
    if not has_wide_gap(plan.result):
        return []
    solver, bound = plan.result["solver"], plan.result["objective"]["lower_bound"]
    sentences = []
    if (unimproved := solver.get("unimproved_seconds")) is not None:
        sentences.append(
            f"Unimproved for the last {unimproved:.1f} s of {solver['seconds']:.1f} s."
        )
    if bound:
        sentences.append(f"Proven so far: no plan can beat {_value(plan, bound)}.")
    return sentences


def _value(plan: PlanView, value: float) -> str:
    match plan.result["objective"]["name"]:
        case "distance":
            return f"{number(value, 1)} {plan.units.distance}"
        case "makespan":
            return (moment if unix_instant(plan, value) else span)(plan, value)
    return f"a cost of {number(value, 2)}"
