"""Extends a head, in place, by a stop, a reload or the route's end."""

from math import inf

from combiroute.routing.jit import inlined, subroutine
from combiroute.routing.search.kernels.solution import cost
from combiroute.routing.search.kernels.solution.instance import (
    NOWHERE,
    Instance,
    distance,
    is_left_behind,
    travel,
)
from combiroute.routing.search.kernels.solution.segments import (
    Load,
    Span,
    join_loads,
    join_spans,
    read_load,
    read_span,
    stop_load,
    write_load,
    write_span,
)
from combiroute.routing.search.kernels.solution.state import State
from combiroute.routing.search.kernels.whole_day.breaks import drive_with_breaks, start_schedules

NOTHING_AHEAD = -1


@inlined
def spare_head(state: State, number: int) -> int:
    return len(state.nodes) + number


@subroutine
def begin(instance: Instance, state: State, row: int, vehicle_type: int, release: float) -> None:
    walk, head = state.walk, state.walk.heads[row]
    head.vehicle_type, head.location = vehicle_type, instance.vehicle_types[vehicle_type].start
    head.awaited = NOTHING_AHEAD
    head.size = head.reloads = head.shipments = 0
    head.distance = head.range = head.trip_range = head.travel_time = head.work = 0.0
    head.overload, head.overrun, head.release = 0.0, 0.0, release
    for kind in range(len(walk.needs)):
        write_load(walk.loads[row, kind], Load(0.0, 0.0, 0.0))
        walk.cargo[row, kind].shipped = walk.cargo[row, kind].highest = 0.0
    start_schedules(instance, state, row, release)
    walk.trips[row] = walk.schedules[row, 0]


@inlined
def copy_head(instance: Instance, state: State, source: int, row: int) -> None:
    walk = state.walk
    walk.heads[row], walk.trips[row] = walk.heads[source], walk.trips[source]
    for kind in range(len(walk.needs)):
        walk.loads[row, kind] = walk.loads[source, kind]
        walk.cargo[row, kind] = walk.cargo[source, kind]
    for column in range(instance.day.rules[walk.heads[row].vehicle_type].schedules):
        walk.schedules[row, column] = walk.schedules[source, column]


@inlined
def measure(
    instance: Instance, vehicle_type: int, origin: int, destination: int
) -> tuple[float, float, float]:
    """A leg's distance as it is charged, its true distance, and its time."""
    geometry, vehicle = instance.geometry, instance.vehicle_types[vehicle_type]
    charged = true = distance(geometry, vehicle.profile, origin, destination)
    range_profile = instance.day.rules[vehicle_type].range_profile
    if range_profile != vehicle.profile:
        true = distance(geometry, range_profile, origin, destination)
    return charged, true, vehicle.pace * travel(geometry, vehicle, origin, destination, true)


@inlined
def call_span(instance: Instance, vehicle_type: int, origin: int, stop: int, window: int) -> Span:
    """The time at a stop, with its set-up unless the vehicle was there already."""
    facts = instance.stops[stop]
    times = instance.day.times[instance.day.rules[vehicle_type].times_row, stop]
    work = times.work if origin == facts.location else times.work + times.setup
    chosen = instance.windows[facts.first_window + window]
    return Span(work, 0.0, chosen.opens, chosen.closes)


@subroutine
def drive(instance: Instance, state: State, row: int, place: int, call: Span, ahead: int) -> None:
    """`ahead` is the node whose tail has the deliveries still on board, for breaks to check."""
    walk, head = state.walk, state.walk.heads[row]
    rules = instance.day.rules[head.vehicle_type]
    charged, true, time = measure(instance, head.vehicle_type, head.location, place)
    head.location = place
    head.distance += charged
    head.range += true
    head.trip_range += true
    head.travel_time += time
    if rules.break_count:
        drive_with_breaks(instance, state, row, time, call, ahead)
    else:
        write_span(
            walk.schedules[row, 0], join_spans(read_span(walk.schedules[row, 0]), time, call)
        )
    if instance.features.releases:
        write_span(walk.trips[row], join_spans(read_span(walk.trips[row]), time, call))


@subroutine
def visit(instance: Instance, state: State, row: int, stop: int, window: int, ahead: int) -> None:
    walk, head, facts = state.walk, state.walk.heads[row], instance.stops[stop]
    if facts.release > head.release:
        hold_back(instance, state, row, facts.release)
    call = call_span(instance, head.vehicle_type, head.location, stop, window)
    drive(instance, state, row, facts.location, call, ahead)
    head.size += 1
    head.work += call.duration
    head.shipments += facts.shipping
    if head.reloads == 0 and is_left_behind(instance, head.vehicle_type, stop):
        head.overload += 1.0
    for kind in range(len(walk.needs)):
        load = stop_load(instance, stop, kind)
        write_load(walk.loads[row, kind], join_loads(read_load(walk.loads[row, kind]), load))
        if facts.shipping:
            walk.cargo[row, kind].shipped += load.pickup


@subroutine
def reload(instance: Instance, state: State, row: int, place: int, release: float) -> None:
    """Closes a trip, and begins the next with only the shipments on board."""
    walk, head = state.walk, state.walk.heads[row]
    call = Span(instance.day.rules[head.vehicle_type].reload_time, 0.0, release, inf)
    drive(instance, state, row, place, call, NOTHING_AHEAD)
    close_trip(instance, state, row)
    head.reloads += 1
    head.trip_range, head.release = 0.0, release
    write_span(walk.trips[row], call)
    for kind in range(len(walk.needs)):
        shipped = walk.cargo[row, kind].shipped
        write_load(walk.loads[row, kind], Load(0.0, shipped, shipped))


@inlined
def close_trip(instance: Instance, state: State, row: int) -> None:
    walk, head = state.walk, state.walk.heads[row]
    head.overrun += max(head.trip_range - instance.day.rules[head.vehicle_type].max_trip_range, 0.0)
    for kind in range(len(walk.needs)):
        peak, cargo = walk.loads[row, kind].peak, walk.cargo[row, kind]
        head.overload += cost.overload(instance, head.vehicle_type, kind, peak)
        cargo.highest = max(cargo.highest, min(peak, instance.capacities[head.vehicle_type, kind]))


@subroutine
def hold_back(instance: Instance, state: State, row: int, release: float) -> None:
    """Estimates the effect of a later release on the trip under way, as a wait where it now is."""
    walk, head = state.walk, state.walk.heads[row]
    trip = read_span(walk.trips[row])
    late, begins = max(release - trip.latest, 0.0), min(release, trip.latest)
    wait = Span(late, late, begins + trip.duration - trip.warp, inf)
    head.release = release
    for column in range(instance.day.rules[head.vehicle_type].schedules):
        stored = walk.schedules[row, column]
        if stored.warp < inf:
            write_span(stored, join_spans(read_span(stored), 0.0, wait))


@subroutine
def follow(instance: Instance, state: State, row: int, via: int, stop: int) -> None:
    """Goes on to a stop that is in a route already, by way of the reload `via` if there is one."""
    if via != NOWHERE:
        reload(instance, state, row, via, state.walk.tails[stop].release)
    visit(instance, state, row, stop, state.nodes[stop].window, stop)
