"""The search's one set of parameters. Lengths and costs are multiples of the problem's own."""

from typing import NamedTuple


class Tuning(NamedTuple):
    mean_removed: float = 10.0
    longest_string: float = 10.0
    split_rate: float = 0.5
    split_growth: float = 0.8
    long_route: int = 30
    blink_rate: float = 0.01
    neighbours: int = 64
    least_neighbours: int = 10
    reach: float = 1.0
    exchange_rate: float = 0.2
    exchange_tries: int = 10
    exchange_slack: float = 0.5
    exchange_alone: float = 0.5
    fleet_rate: float = 0.2
    opening_rate: float = 0.02
    eager_rate: float = 0.2
    feasible_share: float = 0.6
    weight_step: float = 1.1
    period: float = 1.0
    hot: float = 1.0
    cold: float = 0.02
    region_size: int = 1000
    wide: float = 0.2
    duration_rate: float = 0.002
    makespan_heat: float = 0.7
    tie_break_share: float = 0.1
    most_neighbours: int = 20
    polish_heat: float = 0.1
    resize_rate: float = 0.5
    downsize_rate: float = 0.7
    relief: float = 0.4
    squeeze: float = 0.03
    overload_step: float = 0.0
    narrowing: float = 1.0
    load_weight: float = 10.0
    urgency: float = 0.2
    founders: float = 1.2
    size_power: float = 0.5
    founding_share: float = 0.35
    children_per_founder: float = 4.0
    child_heat: float = 0.3
    elite: float = 0.15
    desperation: float = 1000.0
