"""The rules that a single route must keep, one function for each kind."""

from collections.abc import Iterator
from dataclasses import replace

from combiroute.routing.evaluation import load_rules
from combiroute.routing.evaluation.reports import Rule, Violation
from combiroute.routing.evaluation.route_report import Trip
from combiroute.routing.evaluation.sentences import place_name, vehicle_name
from combiroute.routing.model.problem import Problem, exceeds
from combiroute.routing.model.wording import amount


def broken_rules(problem: Problem, trip: Trip, index: int) -> Iterator[Violation]:
    for rule in _RULES:
        for violation in rule(problem, trip):
            yield replace(
                violation, route=index, vehicle=trip.report.vehicle, copy=trip.report.copy
            )


def _legs(problem: Problem, trip: Trip) -> Iterator[Violation]:
    names, stops = problem.network.location_ids, [*trip.itinerary.stops, None]
    locations = [*trip.itinerary.locations, trip.legs.end or 0]
    for leg in trip.legs.missing:
        detail = f"There is no leg from {names[locations[leg]]} to {names[locations[leg + 1]]}."
        stop = stops[leg] if stops[leg + 1] is None else stops[leg + 1]
        yield Violation(Rule.MISSING_LEG, 1, detail, stop=stop)


def _windows(problem: Problem, trip: Trip) -> Iterator[Violation]:
    timings = trip.schedule.timings if trip.schedule else ()
    for stop, timing in zip(trip.itinerary.stops[1:], timings, strict=False):
        if timing.lateness > 0 and stop is not None:
            detail = (
                f"{vehicle_name(problem, trip)} reaches stop {problem.stops[stop].id} "
                f"{amount(timing.lateness, problem.units.time)} after its last window closes."
            )
            yield Violation(Rule.TIME_WINDOW, timing.lateness, detail, stop=stop)


def _breaks(problem: Problem, trip: Trip) -> Iterator[Violation]:
    breaks = problem.vehicles[trip.report.vehicle].breaks
    for rest in trip.schedule.rests if trip.schedule else ():
        takes = f"{vehicle_name(problem, trip)} takes its break {breaks[rest.which].id}"
        if rest.lateness > 0:
            late = amount(rest.lateness, problem.units.time)
            detail = f"{takes} {late} after its last window closes."
            yield Violation(Rule.BREAK, rest.lateness, detail, rest=rest.which)
        limits = breaks[rest.which].max_load if rest.overloaded else None
        for index, limit in enumerate(limits or ()):
            commodity, load = problem.commodities[index], float(trip.loads[rest.call, index])
            if exceeds(load, limit):
                detail = (
                    f"{takes} with {amount(load, commodity.unit)} of {commodity.id} on board; "
                    f"its limit is {amount(limit, commodity.unit)}."
                )
                yield Violation(
                    Rule.MAX_LOAD, load - limit, detail, commodity=index, rest=rest.which
                )


def _limits(problem: Problem, trip: Trip) -> Iterator[Violation]:
    time, distance = problem.units.time, problem.units.distance
    for rule, value, limit, place in trip.overruns:
        verb, unit = {
            Rule.SHIFT: ("ends at", time),
            Rule.MAX_DURATION: ("is out for", time),
            Rule.MAX_TRAVEL_TIME: ("drives for", time),
            Rule.MAX_DISTANCE: ("travels", distance),
            Rule.MAX_TRIP_DISTANCE: (
                f"makes a trip from {place_name(problem, trip, place)} of",
                distance,
            ),
            Rule.MAX_STOPS: ("has a stop count of", None),
            Rule.MAX_RELOADS: ("has a reload count of", None),
        }[rule]
        figures = map(problem.clock, (value, limit)) if rule is Rule.SHIFT else (value, limit)
        reached, allowed = (amount(figure, unit) for figure in figures)
        detail = f"{vehicle_name(problem, trip)} {verb} {reached}; its limit is {allowed}."
        yield Violation(rule, value - limit, detail)


def _eligibility(problem: Problem, trip: Trip) -> Iterator[Violation]:
    vehicle, name = trip.report.vehicle, vehicle_name(problem, trip)
    for index in trip.report.stops:
        stop = problem.stops[index]
        if stop.skills and (lacking := sorted(stop.skills - problem.vehicles[vehicle].skills)):
            detail = f"{name} lacks what stop {stop.id} needs: {', '.join(lacking)}."
            yield Violation(Rule.SKILLS, len(lacking), detail, stop=index)
        if stop.allowed_vehicles is None or vehicle in stop.allowed_vehicles:
            continue
        if stop.pinned:
            owner = problem.vehicles[min(stop.allowed_vehicles)]
            copy = f", copy {owner.copy_numbers[0]:,}" if owner.copy_numbers else ""
            detail = f"Stop {stop.id} is pinned to vehicle {owner.id}{copy}."
            yield Violation(Rule.PINNED_TO, 1, detail, stop=index)
        else:
            detail = f"{name} is not among the vehicles allowed at stop {stop.id}."
            yield Violation(Rule.ALLOWED_VEHICLES, 1, detail, stop=index)


def _locks(problem: Problem, trip: Trip) -> Iterator[Violation]:
    vehicle, stops = trip.report.vehicle, trip.report.stops
    locked = problem.vehicles[vehicle].locked_stops
    if misplaced := [stop for at, stop in enumerate(locked) if stops[at : at + 1] != (stop,)]:
        order = ", ".join(problem.stops[stop].id for stop in locked)
        detail = f"{vehicle_name(problem, trip)} must begin with {order}."
        yield Violation(Rule.LOCKED_STOPS, len(misplaced), detail, stop=misplaced[0])
    for stop in stops if problem.locked_to else ():
        if (owner := problem.locked_to.get(stop, vehicle)) != vehicle:
            detail = (
                f"Stop {problem.stops[stop].id} is locked to vehicle {problem.vehicles[owner].id}."
            )
            yield Violation(Rule.LOCKED_STOPS, 1, detail, stop=stop)


_RULES = (
    _legs,
    load_rules.capacity,
    load_rules.payload,
    load_rules.shipments,
    load_rules.reloads,
    _windows,
    _breaks,
    _limits,
    _eligibility,
    load_rules.departure,
    _locks,
)
