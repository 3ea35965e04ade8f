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
    far_reach: float = 1.0
    exchange_rate: float = 0.1
    exchange_tries: int = 10
    exchange_slack: float = 0.5
    exchange_alone: float = 0.5
    fleet_rate: float = 0.2
    opening_rate: float = 0.02
    eager_rate: float = 0.2
    feasible_share: float = 0.3
    weight_step: float = 1.1
    period: float = 1.0
    hot: float = 1.0
    cold: float = 0.01
    cycle: float = 40.0
    region_size: int = 1000
    wide: float = 0.2
    narrow: float = 0.02
    duration_rate: float = 0.1
    makespan_heat: float = 0.5
    tie_break_share: float = 0.1
    a: float = 1.0
    b: float = 0.0
    c: float = 0.0
    d: float = 0.0
