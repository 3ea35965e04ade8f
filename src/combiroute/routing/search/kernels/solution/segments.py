"""Summaries of a run of visits that join in constant time (Vidal et al., 2013 and 2014)."""

from math import inf
from typing import NamedTuple

from combiroute.routing.jit import inlined
from combiroute.routing.search.kernels.solution.instance import Instance, Record


class Load(NamedTuple):
    """One compartment over a run of visits, as if they were the whole route."""

    delivery: float
    pickup: float
    peak: float


class Span(NamedTuple):
    """A run's least duration, and the starting times that give it.

    `warp` is the time that would have to be given back to meet every window.
    """

    duration: float
    warp: float
    earliest: float
    latest: float


@inlined
def join_loads(first: Load, second: Load) -> Load:
    peak = max(first.peak + second.delivery, first.pickup + second.peak)
    return Load(first.delivery + second.delivery, first.pickup + second.pickup, peak)


@inlined
def join_spans(first: Span, travel_time: float, second: Span) -> Span:
    offset = first.duration - first.warp + travel_time
    waiting = max(second.earliest - offset - first.latest, 0.0)
    warp = max(first.earliest + offset - second.latest, 0.0)
    return Span(
        first.duration + travel_time + waiting + second.duration,
        first.warp + warp + second.warp,
        max(second.earliest - offset, first.earliest) - waiting,
        min(second.latest - offset, first.latest) + warp,
    )


@inlined
def stop_load(instance: Instance, stop: int, compartment: int) -> Load:
    demand = instance.demands[stop, compartment]
    return Load(demand.delivery, demand.pickup, max(demand.delivery, demand.pickup))


@inlined
def stop_span(instance: Instance, stop: int, window: int) -> Span:
    chosen = instance.windows[instance.stops[stop].first_window + window]
    return Span(instance.stops[stop].work, 0.0, chosen.opens, chosen.closes)


@inlined
def start_span(vehicle: Record) -> Span:
    return Span(0.0, 0.0, vehicle.shift_start, vehicle.latest_departure)


@inlined
def end_span(vehicle: Record) -> Span:
    return Span(0.0, 0.0, -inf, vehicle.shift_end)


@inlined
def read_load(stored: Record) -> Load:
    return Load(stored.delivery, stored.pickup, stored.peak)


@inlined
def write_load(stored: Record, load: Load) -> None:
    stored.delivery, stored.pickup, stored.peak = load


@inlined
def read_span(stored: Record) -> Span:
    return Span(stored.duration, stored.warp, stored.earliest, stored.latest)


@inlined
def write_span(stored: Record, span: Span) -> None:
    stored.duration, stored.warp, stored.earliest, stored.latest = span
