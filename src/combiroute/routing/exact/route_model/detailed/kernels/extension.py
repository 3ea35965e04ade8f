"""Grows partial routes by one place: a stop, a reload or an end, with any breaks on the way."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from combiroute.routing.exact.route_model.detailed.kernels.labels import (
    Breaks,
    Day,
    Holds,
    Labels,
    is_dominated,
    keep,
)
from combiroute.routing.exact.route_model.detailed.kernels.loads import (
    Filling,
    extend_loads,
    fits_compartments,
)
from combiroute.routing.exact.route_model.kernels.durations import duration_of
from combiroute.routing.jit import by_reference, inlined, kernel, subroutine
from combiroute.routing.model.arrays import Floats, Ints

# A vehicle on a leg. Its last break ends at `max(ready, t + busy)` for a departure at `t`, and it
# arrives at `max(arrival, t + busy + travel)`.
ON_LEG = np.dtype(
    [(name, np.float64) for name in ("ready", "arrival", "busy", "latest_departure", "cost")]
    + [("breaks", np.int64)]
)


class Task(NamedTuple):
    """`prices` has what the duals add to each leg between nodes, and `neighbours` what is recalled.

    A route is wanted if its reduced cost is `limit` at most. So a label is needless if one of those
    `known` dominates it with `lead` to spare. `budget`, unless it is empty, has the most that a
    label may cost, by its set of stops and its node.
    """

    prices: Floats
    neighbours: Ints
    limit: float
    lead: float
    budget: Floats


@kernel
def extend(
    day: Day,
    holds: Holds,
    breaks: Breaks,
    task: Task,
    labels: Labels,
    known: Labels,
    filling: Filling,
    ways: NDArray[Any],
    parents: Ints,
    places: Ints,
    made: int,
) -> tuple[int, int]:
    """Returns how many parents it got through before room ran out, and the labels now made."""
    rules = by_reference(day), by_reference(holds), by_reference(breaks), by_reference(task)
    stores = by_reference(labels), by_reference(known)
    return _extend(*(rules + stores + (filling, ways, parents, places, made)))


@subroutine
def _extend(
    day: Day,
    holds: Holds,
    breaks: Breaks,
    task: Task,
    labels: Labels,
    known: Labels,
    filling: Filling,
    ways: NDArray[Any],
    parents: Ints,
    places: Ints,
    made: int,
) -> tuple[int, int]:
    for done, parent in enumerate(parents):
        for place in places:
            if not _may_follow(day, task, labels.state[parent], place):
                continue
            count = _ways_along(day, breaks, labels.state[parent], place, ways)
            if count == len(ways):
                return done, made
            for way in range(count):
                for window in range(day.first_window[place], day.first_window[place + 1]):
                    if made == len(labels.state):
                        return done, made
                    old, new, leg = labels.state[parent], labels.state[made], ways[way]
                    new.parent, new.place = parent, place
                    if (
                        _extend_times(day, breaks, old, leg, day.windows[window], new)
                        and _extend_route(day, task, old, leg, window, new)
                        and extend_loads(day, holds, breaks, labels, made)
                        and not is_dominated(day, labels, made, labels, 0.0)
                        and not is_dominated(day, labels, made, known, task.lead)
                        and fits_compartments(holds, labels, made, filling)
                    ):
                        keep(day, labels, made)
                        made += 1
    return len(parents), made


@inlined
def _may_follow(day: Day, task: Task, old: Any, place: int) -> bool:
    if old.dropped or day.cost[old.place, place] == np.inf:
        return False
    if place >= day.first_end:
        return bool(old.due == 0 and task.prices[old.node, day.depot] < np.inf)
    if place > day.depot:
        return bool(old.reloads < day.max_reloads)
    ruled_out = old.memory | old.barred | day.drop_offs & ~old.due
    return bool(
        ruled_out >> place & 1 == 0
        and old.due & day.drop_off[place] == 0
        and old.stops < day.max_stops
        and task.prices[old.node, place] < np.inf
    )


@subroutine
def _ways_along(day: Day, breaks: Breaks, old: Any, place: int, ways: NDArray[Any]) -> int:
    """Lists each number of breaks on the leg with each choice of their windows, and counts them.

    A break begins as soon as it may. The vehicle drives until then, and drives the rest after it.
    """
    way = ways[0]
    way.ready, way.arrival = old.ready, old.ready + day.travel[old.place, place]
    way.busy, way.latest_departure = old.busy, old.latest_departure
    way.cost, way.breaks = day.cost[old.place, place], old.breaks
    count, done = 1, 0
    while done < count and ways[done].breaks < len(breaks.duration):
        way, done = ways[done], done + 1
        duration = breaks.duration[way.breaks]
        for index in range(breaks.first_window[way.breaks], breaks.first_window[way.breaks + 1]):
            if count == len(ways):
                return count
            window, then = breaks.windows[index], ways[count]
            if way.ready <= window.last_arrival:
                then.ready = max(way.ready, window.opens) + duration
                then.arrival = max(way.arrival, window.opens) + duration
                then.busy, then.breaks = way.busy + duration, way.breaks + 1
                in_time = max(window.closes, way.ready) - way.busy
                then.latest_departure = min(way.latest_departure, in_time)
                then.cost = way.cost + breaks.cost[way.breaks]
                count += not _is_listed(day, ways, done, count)
    return count


@inlined
def _is_listed(day: Day, ways: NDArray[Any], first: int, new: int) -> bool:
    """Whether a way with as many breaks is as early, and may leave as late."""
    way = ways[new]
    for index in range(first, new):
        other = ways[index]
        if (
            other.breaks == way.breaks
            and other.ready <= way.ready
            and other.arrival <= way.arrival
            and (other.latest_departure >= way.latest_departure or not day.tracks_duration)
        ):
            return True
    return False


@subroutine
def _extend_times(day: Day, breaks: Breaks, old: Any, leg: Any, window: Any, new: Any) -> bool:
    work, busy = day.work[old.place, new.place], leg.busy + day.travel[old.place, new.place]
    new.ready, new.busy, new.breaks = max(leg.arrival, window.opens) + work, busy + work, leg.breaks
    new.latest_departure = min(leg.latest_departure, max(window.closes, leg.arrival) - busy)
    return bool(
        leg.arrival <= window.last_arrival
        and new.ready + day.time_home[new.place] <= day.shift_end
        and duration_of(new) <= day.max_duration
        and (new.place < day.first_end or new.ready <= breaks.last_end[new.breaks])
    )


@subroutine
def _extend_route(day: Day, task: Task, old: Any, leg: Any, window: int, new: Any) -> bool:
    """Everything but times and loads."""
    place, distance, cost = new.place, day.distance[old.place, new.place], leg.cost
    new.distance = old.distance + distance if day.max_distance < np.inf else 0.0
    new.trip_distance = old.trip_distance + distance if day.max_trip_distance < np.inf else 0.0
    new.driving = old.driving + day.driving[old.place, place]
    if (
        new.distance > day.max_distance
        or new.trip_distance > day.max_trip_distance
        or new.driving > day.max_travel_time
    ):
        return False
    new.node, new.layout, new.reloads, new.stops = old.node, old.layout, old.reloads, old.stops
    new.due, new.visited, new.memory, new.barred = old.due, old.visited, old.memory, old.barred
    new.dropped, price = False, 0.0
    if place < day.depot:
        new.node, new.stops, price = place, old.stops + 1, task.prices[old.node, place]
        new.due = old.due & ~(1 << place) | day.drop_off[place]
        new.visited |= 1 << place
        new.memory = old.memory & task.neighbours[place] | 1 << place
    elif place < day.first_end:
        new.trip_distance, new.barred = 0.0, day.barred[window]
        new.reloads += day.max_reloads < np.inf
    else:
        # Waiting is charged at the end, when the departure is settled.
        cost += day.waiting_cost * (duration_of(new) - new.busy) + day.end_cost * new.ready
        price = task.prices[old.node, day.depot]
    new.cost, new.reduced_cost = old.cost + cost, old.reduced_cost + cost + price
    if place >= day.first_end and new.reduced_cost > task.limit:
        return False
    # A reload has covered part of the leg that the budget at its last stop leaves room for.
    is_budgeted = len(task.budget) > 0 and not day.depot < place < day.first_end
    if is_budgeted and new.cost > task.budget[new.visited, min(place, day.depot)]:
        return False
    return _can_drop_off(day, new)


@inlined
def _can_drop_off(day: Day, label: Any) -> bool:
    stop = 0
    while label.due >> stop:
        if label.due >> stop & 1 and label.ready > day.last_ready[label.place, stop]:
            return False
        stop += 1
    return True
