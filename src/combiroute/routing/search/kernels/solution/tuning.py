"""The search's one set of parameters.

Lengths and costs are multiples of the problem's typical leg, and rates are chances per iteration.
"""

from typing import NamedTuple


class Tuning(NamedTuple):
    # First plan
    savings_stops: int = 200
    route_shape: float = 0.8  # the weight of the joining leg in a saving

    # Ruin
    mean_removed: float = 11.0
    longest_string: float = 14.0
    split_rate: float = 0.5
    split_growth: float = 0.8
    long_route: int = 30  # may lose several strings at once
    absentee_rate: float = 0.3  # of starting from an optional stop that is left out
    bottleneck_rate: float = 0.1

    # Recreate
    neighbours: int = 64
    least_neighbours: int = 14
    most_neighbours: int = 48
    desperation: float = 1000.0  # the cost above which every leg of every route is tried
    blink_rate: float = 0.02
    opening_rate: float = 0.01
    eager_rate: float = 0.2
    price_order_rate: float = 0.4  # while stops are left out

    # Larger moves
    exchange_rate: float = 0.3
    exchange_tries: int = 20
    exchange_slack: float = 1.0
    cross_rate: float = 0.3
    cross_tries: int = 10
    cross_length: int = 40
    cross_slack: float = 10.0
    fleet_rate: float = 0.1
    resize_rate: float = 0.5
    downsize_rate: float = 0.7
    reload_rate: float = 0.02
    trip_rate: float = 0.3
    cluster_rate: float = 0.1  # for a cluster the size of a ruin; larger ones are rarer

    # Shipments
    shipment_removal: float = 0.6  # of `mean_removed`, since the other ends come out too
    shipment_routes: int = 10  # near either end, that are searched for a place

    # Weights of broken rules
    load_weight: float = 10.0  # at first, per mean demand
    load_floor: float = 1.5  # times the cost of travel per stop
    overload_curve: float = 0.5  # the rise of the charge with each mean demand of excess
    feasible_share: float = 0.45
    period: float = 0.7  # iterations per stop between adjustments
    weight_step: float = 1.1
    relief: float = 0.4  # weights fall this much slower than they rise
    urgency: float = 0.2

    # Annealing
    hot: float = 3.0
    route_heat: float = 0.7  # the power of a route's length by which that grows
    cool: float = 0.12
    quench_share: float = 0.25
    cold: float = 0.02
    local_heat: float = 0.5  # the power of the spacing of stops by which the temperature varies
    full_heat_effort: float = 1000.0  # iterations per stop; a shorter run starts cooler
    generosity: float = 0.5  # the share by which penalties are overstated when hottest
    charges_share: float = 0.6  # of the budget, where penalties and fixed costs dwarf travel
    fitting_share: float = 0.6  # of the budget at most, to find room for every required stop
    fitting_heat: float = 2.7
    region_stops: int = 2000
    region_routes: int = 140

    # Makespan
    makespan_heat: float = 0.55
    wide: float = 0.2  # the share of the makespan that is charged when hot; it narrows with cooling
    duration_rate: float = 0.002  # keeps the routes that end early tidy
    tightening_share: float = 0.7
    tightening_route: float = 25.0  # its share falls to nothing as routes grow to so many stops
    first_cut: float = 0.02
    tightening_heat: float = 0.1
    tightening_removed: float = 6.0
    tie_break_share: float = 0.1
    tie_break_heat: float = 0.07

    # Evolution
    founders: float = 1.2  # times the root of the iterations, over the stops
    founding_share: float = 0.35
    squeeze: float = 0.03  # every other founder starts with weights this light
    children_per_founder: float = 4.0
    child_heat: float = 0.14
    elite: float = 0.15
