"""A result's status in plain words."""

import math

from combiroute.formats.exports.plan_view import Json

_PROVEN = {
    "distance": "Proven shortest",
    "cost": "Proven cheapest",
    "makespan": "Proven earliest finish",
}


def verdict(result: Json) -> str:
    gap = result["objective"]["gap"]
    match result["status"]:
        case "optimal" if result["unassigned"]:
            return "Proven best, counting the penalties of skipped stops"
        case "optimal":
            return _PROVEN[result["objective"]["name"]]
        case "infeasible":
            return "No plan can meet every rule"
        case "unknown":
            return "No complete plan was found in time"
    if gap is None:
        return "A valid plan, not proven best"
    # Rounding down would claim more than is proven.
    return f"Within {max(math.ceil(gap * 1000 - 1e-9), 1) / 10:g}% of the best possible"
