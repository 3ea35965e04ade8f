"""The arc-flow model of Kim, Kim and Cho (2013), a function for each family of constraints.

Numbers in brackets are the paper's equations. docs/formulation.md explains the departures.
"""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from combiroute.routing.exact.arc_flow.leg_program import LegProgram
from combiroute.routing.exact.common.holds import STRETCH, loads
from combiroute.routing.exact.common.kinds import Kind, least_to_depot
from combiroute.routing.exact.lp.linear import Entries
from combiroute.routing.model.arrays import Floats, Ints

# Rows are scaled to about 1, and a smaller coefficient than this is left out, which relaxes them.
NEGLIGIBLE = 1e-9


class Group(NamedTuple):
    """Vehicles that share columns: `legs` is the paper's x, and `visits` (one per stop) its y."""

    kind: Kind
    size: int
    legs: Ints
    visits: Ints


@dataclass(frozen=True)
class Model:
    """`excess` is a very dear column that stretches every limit.

    With it, CBC's word that a program is infeasible is needed only for rows of zeros and ones.
    """

    program: LegProgram
    groups: list[Group]
    optional: Ints
    skips: Ints
    excess: Ints

    @property
    def legs(self) -> Ints:
        return np.concatenate([group.legs for group in self.groups])

    def on_legs(self, group: Group, matrix: Floats) -> Floats:
        return np.asarray(matrix[self.program.tail[group.legs], self.program.head[group.legs]])

    def at_stops(self, *terms: tuple[ArrayLike, ArrayLike, ArrayLike], equal_to: ArrayLike) -> None:
        """An equation for each stop, from terms by node."""
        entries, stops = Entries.of(*terms), self.program.depot
        limits = np.broadcast_to(equal_to, stops)
        self.program.add_rows(entries.where(entries.row < stops), limits, equal=True)

    def at_most(self, columns: Ints, shares: Floats, limit: float) -> None:
        kept = np.abs(shares) >= NEGLIGIBLE
        terms = (0, columns[kept], shares[kept]), (0, self.excess, -1.0)
        self.program.add_rows(Entries.of(*terms), limit)


def visit_each_stop_once(model: Model) -> None:
    """(2), (3): one vehicle serves a stop, unless it is optional and left out."""
    stops = np.arange(model.program.depot)
    served = [(stops, group.visits, 1.0) for group in model.groups]
    model.at_stops(*served, (model.optional, model.skips, 1.0), equal_to=1.0)


def enter_and_leave_visited_stops(model: Model) -> None:
    """(4)-(6), (8), (9): a vehicle's legs pass through its stops. Loops have no column."""
    stops = np.arange(model.program.depot)
    for group in model.groups:
        for end in (model.program.tail, model.program.head):
            model.at_stops(
                (end[group.legs], group.legs, 1.0), (stops, group.visits, -1.0), equal_to=0
            )


def leave_the_depot(model: Model) -> None:
    """(7): each vehicle leaves once if it must drive, and else at most once."""
    for group in model.groups:
        first = group.legs[model.program.tail[group.legs] == model.program.depot]
        entries = Entries.of((0, first, 1.0))
        model.program.add_rows(entries, group.size, equal=group.kind.must_drive)


class Flows(NamedTuple):
    """One commodity: a column for each pair of nodes that some vehicle can drive between.

    `pair` gives that index for each of the model's legs. Amounts are in units of `scale`.
    """

    tail: Ints
    head: Ints
    pair: Ints
    undelivered: Ints
    collected: Ints
    delivery: Floats
    pickup: Floats
    scale: float


def load_flows(model: Model, commodity: int) -> Flows:
    """The paper's L and Q, on legs rather than at stops, which does away with its big-M."""
    program, legs = model.program, model.legs
    delivery, pickup = (amounts[:, commodity] for amounts in loads(model.groups[0].kind.problem))
    largest = max(group.kind.capacity[commodity] for group in model.groups)
    scale = max(min(largest, delivery.sum() + pickup.sum()), delivery.max(), pickup.max())
    delivery, pickup = (np.where(a >= 1e-6 * scale, a / scale, 0.0) for a in (delivery, pickup))
    nodes = program.depot + 1
    keys, pair = np.unique(program.tail[legs] * nodes + program.head[legs], return_inverse=True)
    tail, head = np.divmod(keys, nodes)
    undelivered = program.add_columns(np.zeros(len(keys)), nodes * (head < program.depot))
    collected = program.add_columns(np.zeros(len(keys)), nodes * (tail < program.depot))
    return Flows(tail, head, pair, undelivered, collected, delivery, pickup, scale)


def fit_whole_loads(model: Model, flows: Flows, commodity: int) -> None:
    """(10), (11): a vehicle holds all its deliveries on leaving, and its pickups on returning."""
    for group in model.groups:
        room = group.size * group.kind.capacity[commodity] / flows.scale
        for amounts in (flows.delivery[:-1], flows.pickup[:-1]):
            if amounts.sum() > room:
                model.at_most(group.visits, amounts, room)


def deliver(model: Model, flows: Flows) -> None:
    """(12): the undelivered load falls by each stop's delivery."""
    model.at_stops(
        (flows.head, flows.undelivered, 1.0),
        (flows.tail, flows.undelivered, -1.0),
        (model.optional, model.skips, flows.delivery[model.optional]),
        equal_to=flows.delivery[:-1],
    )


def collect(model: Model, flows: Flows) -> None:
    """(13): the collected load rises by each stop's pickup."""
    model.at_stops(
        (flows.tail, flows.collected, 1.0),
        (flows.head, flows.collected, -1.0),
        (model.optional, model.skips, flows.pickup[model.optional]),
        equal_to=flows.pickup[:-1],
    )


def stay_within_capacity(model: Model, flows: Flows, commodity: int) -> None:
    """(14), corrected: both loads together fit on every leg.

    A leg also leaves room for the leg before or after it, where that one carries more.
    """
    room = np.concatenate([np.full(len(g.legs), g.kind.capacity[commodity]) for g in model.groups])
    room = np.minimum(room / flows.scale, flows.delivery.sum() + flows.pickup.sum())
    growth = flows.pickup - flows.delivery
    reserve = np.maximum(np.maximum(-growth[flows.tail], growth[flows.head]), 0.0)
    pairs = np.arange(len(flows.tail))
    entries = Entries.of(
        (pairs, flows.undelivered, 1.0),
        (pairs, flows.collected, 1.0),
        (flows.pair, model.legs, -np.maximum(room - reserve[flows.pair], 1e-6)),
        (pairs, model.excess, -1.0),
    )
    model.program.add_rows(entries, np.zeros(len(pairs)))


def order_stops_without_load(model: Model) -> None:
    """(15), Miller-Tucker-Zemlin, where it is needed: load flows rule out every other subtour."""
    program, legs = model.program, model.legs
    empty = np.append(np.hstack(loads(model.groups[0].kind.problem))[:-1].sum(axis=1) == 0, False)
    count, place = int(empty.sum()), np.cumsum(empty) - 1
    legs = legs[empty[program.tail[legs]] & empty[program.head[legs]]]
    if len(legs):
        order = program.add_columns(np.zeros(count), count - 1)
        keys = place[program.tail[legs]] * count + place[program.head[legs]]
        keys, pair = np.unique(keys, return_inverse=True)
        rows, (before, after) = np.arange(len(keys)), np.divmod(keys, count)
        terms = (rows, order[before], 1.0), (rows, order[after], -1.0), (pair, legs, count)
        program.add_rows(Entries.of(*terms), np.full(len(keys), count - 1))


def route_limits(kind: Kind) -> list[tuple[Floats, float]]:
    """Each limit on a route, as what the legs add to it and the most that they may total."""
    vehicle = kind.vehicle
    stops = np.broadcast_to(np.append(np.ones(len(kind.work) - 1), 0.0), kind.distance.shape)
    end = min(vehicle.shift_end * STRETCH, vehicle.shift_start + vehicle.max_duration * STRETCH)
    limits = [
        (kind.distance, kind.max_distance),
        (kind.elapsed, end),
        (stops, vehicle.max_stops),
    ]
    if vehicle.max_travel_time < inf:
        limits.append((kind.least(kind.places.travel_times()), vehicle.max_travel_time * STRETCH))
    return [(usage, limit) for usage, limit in limits if limit < inf]


def keep_route_limits(model: Model) -> None:
    """Not in the paper: range, duration, driving time, shift and count of stops."""
    for group in model.groups:
        for usage, limit in route_limits(group.kind):
            # Under a limit of 0, only legs that use nothing have a column.
            model.at_most(group.legs, model.on_legs(group, usage) / (limit or 1.0), 1.0)


def end_by_the_makespan(model: Model, makespan: Ints, unit: float) -> None:
    """(18): no route ends after the makespan, which is a column in multiples of `unit`."""
    for group in model.groups:
        shares = model.on_legs(group, group.kind.elapsed) / unit
        model.at_most(np.append(group.legs, makespan), np.append(shares, -1.0), 0.0)


def allow_time_for_each_leg(model: Model, makespan: Ints, unit: float) -> None:
    """Tightens (18): whichever leg enters or leaves a stop, a whole route runs through it."""
    program, legs = model.program, model.legs
    through = [model.on_legs(group, least_through(group.kind.elapsed)) for group in model.groups]
    shares = np.concatenate(through) / unit
    for end in (program.tail, program.head):
        for stop in range(program.depot):
            here = end[legs] == stop
            model.at_most(np.append(legs[here], makespan), np.append(shares[here], -1.0), 0.0)


def least_through(usage: Floats) -> Floats:
    """For each leg, the least that a route through it uses in all."""
    return least_to_depot(usage.T)[:, None] + usage + least_to_depot(usage)


def order_identical_vehicles(model: Model) -> None:
    """Not in the paper: of two identical vehicles, the first has the lowest-numbered stop."""
    stop, earlier = np.tril_indices(model.program.depot, -1)
    stops = np.arange(model.program.depot)
    for first, second in zip(model.groups, model.groups[1:], strict=False):
        if first.kind is second.kind:
            entries = Entries.of((stops, second.visits, 1.0), (stop, first.visits[earlier], -1.0))
            model.program.add_rows(entries, np.zeros(len(stops)))
