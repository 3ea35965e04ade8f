"""What does not fit once a layout is chosen, or compartments are given to commodities."""

from math import ceil, inf, pi

from combiroute.routing.jit import inlined, subroutine
from combiroute.routing.search.kernels.solution.instance import Instance, Record
from combiroute.routing.search.kernels.solution.state import State


@subroutine
def shortfall(instance: Instance, state: State, row: int) -> float:
    """For a head whose trips are all closed. Their peaks must fit one arrangement of the hold."""
    rules = instance.day.rules[state.walk.heads[row].vehicle_type]
    if rules.layout_count:
        least = inf
        for layout in range(rules.first_hold, rules.first_hold + rules.layout_count):
            least = min(least, _set_needs(instance, state, row, layout))
        return least
    if _set_needs(instance, state, row, rules.first_hold) == 0:
        return 0.0
    hopeless = _exceeds_volume(instance, state, rules)
    unmet = _fill_greedily(instance, state, rules)
    if unmet == 0 or hopeless:
        return unmet
    _set_needs(instance, state, row, rules.first_hold)
    # The same loads come up again and again. Keys that clashed could mislead only the search.
    key = float(rules.first_hold + 1)
    for kind in range(len(state.walk.needs)):
        key = key * pi + state.walk.needs[kind]
    verdict = state.walk.verdicts[int(key * 1e6 % len(state.walk.verdicts))]
    if verdict.key != key:
        verdict.key, verdict.fits = key, _can_fill(instance, state, rules)
    return 0.0 if verdict.fits else unmet


@inlined
def _set_needs(instance: Instance, state: State, row: int, hold: int) -> float:
    """Notes what each compartment carries beyond the capacities `hold`, and returns the sum."""
    total, needs = 0.0, state.walk.needs
    for kind in range(len(needs)):
        needs[kind] = max(state.walk.cargo[row, kind].highest - instance.day.holds[hold, kind], 0.0)
        total += needs[kind]
    return total


@inlined
def _exceeds_volume(instance: Instance, state: State, rules: Record) -> bool:
    """Whether the loads need more compartments than there are, even if all were the largest."""
    needed = 0.0
    for kind in range(len(state.walk.needs)):
        if state.walk.needs[kind] > 0:
            largest = 0.0
            for hold in range(rules.first_hold + 1, rules.first_hold + 1 + rules.compartment_count):
                largest = max(largest, instance.day.holds[hold, kind])
            needed += ceil(state.walk.needs[kind] / largest) if largest else inf
    return bool(needed > rules.compartment_count)


@inlined
def _fill_greedily(instance: Instance, state: State, rules: Record) -> float:
    """Gives each compartment, largest first, to the commodity with the most left to stow."""
    needs, holds = state.walk.needs, instance.day.holds
    for hold in range(rules.first_hold + 1, rules.first_hold + 1 + rules.compartment_count):
        neediest, most = 0, 0.0
        for kind in range(len(needs)):
            if holds[hold, kind] > 0 and needs[kind] > most * holds[hold, kind]:
                neediest, most = kind, needs[kind] / holds[hold, kind]
        needs[neediest] = max(needs[neediest] - holds[hold, neediest], 0.0)
    unmet = 0.0
    for kind in range(len(needs)):
        unmet += needs[kind]
    return unmet


@inlined
def _can_fill(instance: Instance, state: State, rules: Record) -> bool:
    """Stows the commodities in turn. A set's level is how many it stows, and part of the next."""
    needs, levels = state.walk.needs, state.walk.levels
    levels[0] = _next_needed(state, 0)
    for used in range(1, 1 << rules.compartment_count):
        highest = 0.0
        for last in range(rules.compartment_count):
            if used >> last & 1:
                level = levels[used ^ (1 << last)]
                kind = int(level)
                level += instance.day.holds[rules.first_hold + 1 + last, kind] / needs[kind]
                highest = max(highest, level if level < kind + 1 else _next_needed(state, kind + 1))
        if highest >= len(needs):
            return True
        levels[used] = highest
    return False


@inlined
def _next_needed(state: State, kind: int) -> float:
    while kind < len(state.walk.needs) and state.walk.needs[kind] == 0:
        kind += 1
    return float(kind)
