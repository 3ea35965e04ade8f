"""Routes made by joining chains of stops end to end (Clarke and Wright, 1964)."""

from math import inf
from typing import NamedTuple

import numpy as np

from combiroute.routing.jit import by_reference, inlined, kernel, subroutine
from combiroute.routing.search.kernels.solution import cost, segments
from combiroute.routing.search.kernels.solution.instance import (
    NO_TYPE,
    NOWHERE,
    Indices,
    Instance,
    Record,
    Records,
    distance,
    may_serve,
    record,
    travel,
)
from combiroute.routing.search.kernels.solution.segments import (
    Span,
    join_loads,
    join_spans,
    read_load,
    read_span,
    write_load,
    write_span,
)
from combiroute.routing.search.kernels.solution.state import LOAD, SPAN

INNER = -1
LINK = record(
    vehicle_type=int,
    far=int,  # the chain's other end, if this stop is one
    beside=int,  # its neighbours in the chain, plus one each, combined by exclusive or
    distance=float,
    cost=float,  # of the route that starts here; infinite if it breaks a rule
)


class Chains(NamedTuple):
    """By stop. At each end of a chain they sum it up as driven from there."""

    links: Records
    spans: Records
    loads: Records


def new_chains(instance: Instance) -> Chains:
    stops = len(instance.stops)
    links = np.zeros(stops, LINK)
    links["vehicle_type"] = NO_TYPE
    return Chains(links, np.zeros(stops, SPAN), np.zeros(instance.demands.shape, LOAD))


@kernel
def start_chains(instance: Instance, chains: Chains, stops: Indices, types: Indices) -> None:
    """Gives each stop a chain of its own, on the type that costs least for the room it takes."""
    _start_chains(by_reference(instance), by_reference(chains), stops, types)


@kernel
def join_chains(instance: Instance, chains: Chains, pairs: Indices) -> None:
    """Joins each pair of stops in turn, where that pays."""
    _join_chains(by_reference(instance), by_reference(chains), pairs)


@kernel
def write_chains(links: Records, visits: Records) -> int:
    """Writes each chain as a route in its cheaper direction, and counts their stops."""
    count = 0
    for stop in range(len(links)):
        link = links[stop]
        if link.vehicle_type == NO_TYPE or link.far == INNER:
            continue
        if (link.cost, stop) <= (links[link.far].cost, link.far):
            node, before = stop, -1
            while node >= 0:
                visit = visits[count]
                visit.stop, visit.first, visit.window = node, node == stop, 0
                visit.vehicle_type, visit.reload = link.vehicle_type, NOWHERE
                node, before, count = (links[node].beside ^ (before + 1)) - 1, node, count + 1
    return count


@subroutine
def _start_chains(instance: Instance, chains: Chains, stops: Indices, types: Indices) -> None:
    for stop in stops:
        link, least = chains.links[stop], inf
        link.far, span = stop, segments.stop_span(instance, stop, 0)
        write_span(chains.spans[stop], span)
        for compartment in range(chains.loads.shape[1]):
            own = segments.stop_load(instance, stop, compartment)
            write_load(chains.loads[stop, compartment], own)
        for kind in types:
            share = 1 / len(stops)
            for compartment in range(chains.loads.shape[1]):
                room = instance.capacities[kind, compartment]
                share = max(share, chains.loads[stop, compartment].peak / max(room, 1e-300))
            alone = _route_cost(instance, instance.vehicle_types[kind], (stop, stop), 0.0, span)
            if share <= 1 and alone * share < least and may_serve(instance, kind, stop):
                link.vehicle_type, link.cost, least = kind, alone, alone * share


@subroutine
def _join_chains(instance: Instance, chains: Chains, pairs: Indices) -> None:
    links = chains.links
    for pair in range(len(pairs)):
        one, two = pairs[pair, 0], pairs[pair, 1]
        ends = links[one].far != INNER and links[two].far != INNER and links[one].far != two
        if ends and links[one].vehicle_type == links[two].vehicle_type != NO_TYPE:
            _try_joining(instance, chains, one, two)


@inlined
def _try_joining(instance: Instance, chains: Chains, one: int, two: int) -> None:
    links, loads = chains.links, chains.loads
    first, last = links[one].far, links[two].far
    apart = min(links[one].cost, links[first].cost) + min(links[two].cost, links[last].cost)
    forward, backward = _joined(instance, chains, one, two), _joined(instance, chains, two, one)
    if min(forward[0], backward[0]) >= apart:
        return
    for compartment in range(loads.shape[1]):
        out = join_loads(read_load(loads[first, compartment]), read_load(loads[two, compartment]))
        back = join_loads(read_load(loads[last, compartment]), read_load(loads[one, compartment]))
        write_load(loads[first, compartment], out)
        write_load(loads[last, compartment], back)
    links[one].beside ^= two + 1
    links[two].beside ^= one + 1
    links[one].far = links[two].far = INNER
    links[first].far, links[last].far = last, first
    links[first].cost, links[first].distance = forward[:2]
    links[last].cost, links[last].distance = backward[:2]
    write_span(chains.spans[first], forward[2])
    write_span(chains.spans[last], backward[2])


@subroutine
def _joined(instance: Instance, chains: Chains, one: int, two: int) -> tuple[float, float, Span]:
    """The cost, inner distance and span of driving one chain up to `one` and on from `two`."""
    first, last, kind = chains.links[one].far, chains.links[two].far, chains.links[one].vehicle_type
    vehicle = instance.vehicle_types[kind]
    leg, time = _leg(instance, vehicle, instance.stops[one].location, instance.stops[two].location)
    inner = chains.links[first].distance + leg + chains.links[two].distance
    span = join_spans(read_span(chains.spans[first]), time, read_span(chains.spans[two]))
    for compartment in range(chains.loads.shape[1]):
        head, tail = chains.loads[first, compartment], chains.loads[two, compartment]
        peak = join_loads(read_load(head), read_load(tail)).peak
        if cost.overload(instance, kind, compartment, peak) > 0:
            return inf, inner, span
    return _route_cost(instance, vehicle, (first, last), inner, span), inner, span


@subroutine
def _route_cost(
    instance: Instance, vehicle: Record, ends: tuple[int, int], inner: float, span: Span
) -> float:
    out, time_out = _leg(instance, vehicle, vehicle.start, instance.stops[ends[0]].location)
    back, time_back = _leg(instance, vehicle, instance.stops[ends[1]].location, vehicle.end)
    span = join_spans(segments.start_span(vehicle), time_out, span)
    span = join_spans(span, time_back, segments.end_span(vehicle))
    usage = cost.scheduled(out + inner + back, 0.0, span)
    if cost.overtime(vehicle, usage) > 0 or cost.overrun(vehicle, usage) > 0:
        return inf
    return float(vehicle.fixed_cost) + cost.running_cost(vehicle, usage)


@inlined
def _leg(instance: Instance, vehicle: Record, origin: int, destination: int) -> tuple[float, float]:
    leg = distance(instance.geometry, vehicle.profile, origin, destination)
    return leg, vehicle.pace * travel(instance.geometry, vehicle, origin, destination, leg)
