"""Problems too large for the brute force, each with its limits drawn tight around a valid plan."""

import random
from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.model.plan import Route
from combiroute.routing.model.problem import Break, Compartment, Layout, Shipment
from tests.support.random_problems import random_problem

# The features of a random problem that rule out no route.
_HARMLESS = {
    *("matrices", "durations", "profiles", "decimals", "shared_locations", "depots", "open_routes"),
    *("handling", "service_times", "time_costs", "penalties"),
}
_HARMLESS_DAY = {
    *("setup_times", "reloads", "ends", "open_start", "types"),
    *("work_costs", "leg_costs", "keep_diagonal"),
}
_LIMITS = {"time_windows", "shifts", "max_distance", "max_duration", "locked_stops"}
_LIMITS_DAY = {"shipments", "breaks", "release_times", "layouts", "compartments", "trip_caps"}


def planted(seed, stops, *, whole_day=True, objective=None):
    """A problem and a complete, valid plan for it."""
    features = _HARMLESS | _HARMLESS_DAY if whole_day else _HARMLESS
    always = {"commodities", "time_costs"}
    problem = random_problem(
        seed, stops=stops, features=features, always=always, objective=objective
    )
    rng = random.Random(seed)
    limits = sorted(_LIMITS | _LIMITS_DAY if whole_day else _LIMITS)
    return _Planting(rng, {name for name in limits if rng.random() < 0.4}, problem).finished()


class _Planting:
    def __init__(self, rng, on, problem):
        self.rng, self.on = rng, on
        self.problem = replace(problem, vehicles=tuple(map(self.unlimited, problem.vehicles)))
        self.plan = tuple(self.routes())
        if "shipments" in on:
            self.problem = self.with_shipments()

    def finished(self):
        problem = self.problem
        reports = evaluate(problem, self.plan).routes
        vehicles = [
            self.limited(vehicle, [report for report in reports if report.vehicle == index])
            for index, vehicle in enumerate(problem.vehicles)
        ]
        stops = list(problem.stops)
        for report in reports:
            for visit in report.visits:
                if visit.stop is not None:
                    released = 0.0 if visit.stop in problem.shipment_of else _left_at(report, visit)
                    stops[visit.stop] = self.timed(stops[visit.stop], visit, released)
        return replace(problem, vehicles=tuple(vehicles), stops=tuple(stops)), self.plan

    def unlimited(self, vehicle):
        lunch = Break("lunch", 10.0, ((25.0, 60.0),), on_route=self.rng.random() < 0.5)
        return replace(
            vehicle,
            capacity=(inf,) * len(vehicle.capacity),
            count=100,
            reload=vehicle.reload and replace(vehicle.reload, max=inf),
            breaks=(lunch,) if "breaks" in self.on else (),
        )

    def routes(self):
        """Each goes on to the nearest stop, so the plan is not far from a good one."""
        problem, rng = self.problem, self.rng
        left, longest = list(range(len(problem.stops))), rng.choice([5, 8, 14])
        while left:
            index = rng.randrange(len(problem.vehicles))
            vehicle, stops = problem.vehicles[index], []
            place = vehicle.start
            for _ in range(min(len(left), rng.randint(3, longest))):
                places = [problem.stops[stop].location for stop in left]
                nearest = problem.network.distances(vehicle.profile, place, places).argmin()
                stops.append(left.pop(nearest))
                place = places[nearest]
            after = stops[1:-1:3] if vehicle.reload else ()
            reloads = tuple((stop, rng.choice(vehicle.reload.locations)) for stop in after)
            yield Route(index, tuple(stops), reloads=reloads)

    def with_shipments(self):
        stops, shipments = list(self.problem.stops), []
        for route in self.plan:
            ends = self.rng.sample(route.stops, len(route.stops) // 3 * 2)
            for pair in zip(ends[::2], ends[1::2], strict=True):
                pickup, delivery = sorted(pair, key=route.stops.index)
                own, nothing = stops[pickup], (0.0,) * len(self.problem.commodities)
                shipments.append(Shipment(own.id, pickup, delivery, own.pickup, own.penalty))
                for end in pair:
                    stops[end] = replace(stops[end], delivery=nothing, pickup=nothing, penalty=None)
        return replace(self.problem, stops=tuple(stops), shipments=tuple(shipments))

    def limited(self, vehicle, reports):
        if not reports:
            return replace(vehicle, count=1, capacity=(5.0,) * len(vehicle.capacity))
        slack = self.rng.choice([1.0, 1.1, 1.3])
        fields = self.hold([self.peak_load(report) * slack for report in reports])
        for feature, name, figure in (
            ("shifts", "shift_end", lambda report: report.end),
            ("max_distance", "max_distance", lambda report: report.distance),
            ("max_duration", "max_duration", lambda report: report.duration),
            ("trip_caps", "max_trip_distance", _longest_trip),
            ("trip_caps", "max_travel_time", lambda report: report.duration),
        ):
            if feature in self.on:
                fields[name] = max(map(figure, reports)) * slack
        if "locked_stops" in self.on and len(reports) == 1:
            return replace(vehicle, count=1, locked_stops=reports[0].stops[:2], **fields)
        return replace(vehicle, count=len(reports) + self.rng.randint(0, 2), **fields)

    def peak_load(self, report):
        first = report.stops[
            : report.stops.index(report.reloads[0][0]) + 1 if report.reloads else None
        ]
        outset = self.problem.deliveries[list(first)].sum(axis=0)
        return np.max([outset, *(visit.load for visit in report.visits)], axis=0)

    def hold(self, peaks):
        most = tuple(np.max(peaks, axis=0).tolist())
        nothing, anything = (0.0,) * len(most), frozenset(range(len(most)))
        if "layouts" in self.on:
            layouts = [Layout(f"l{at}", tuple(peak.tolist())) for at, peak in enumerate(peaks)]
            return {"capacity": nothing, "layouts": tuple(layouts)}
        if "compartments" in self.on:
            halves = [size / 2 for size in most for _ in range(2)]
            tanks = [Compartment(f"t{at}", size, anything) for at, size in enumerate(halves)]
            return {"capacity": nothing, "compartments": tuple(tanks)}
        return {"capacity": most}

    def timed(self, stop, visit, released):
        rng, begins = self.rng, visit.arrival + visit.waiting
        if "time_windows" in self.on and rng.random() < 0.7:
            window = (max(0.0, begins - rng.uniform(0, 20)), begins + rng.uniform(0, 20))
            stop = replace(stop, time_windows=(window,))
        if "release_times" in self.on and rng.random() < 0.5:
            stop = replace(stop, release_time=released * rng.random())
        return stop


def _left_at(report, visit):
    """When the trip of this visit began."""
    before = report.visits[: report.visits.index(visit)]
    return max([report.departure, *(each.arrival for each in before if each.type == "reload")])


def _longest_trip(report):
    marks = [visit.distance for visit in report.visits if visit.type == "reload"]
    return float(np.diff([0.0, *marks, report.distance]).max())


class Scales(NamedTuple):
    """Factors on a problem's four kinds of figure. They change no plan's validity or rank."""

    distance: float = 1.0
    load: float = 1.0
    cost: float = 1.0
    time: float = 1.0

    def of_value(self, problem):
        factors = {"distance": self.distance, "cost": self.cost, "makespan": self.time}
        return factors[problem.objective]

    def applied(self, problem):
        """For a problem that is not on the globe."""
        network, value = problem.network, self.of_value(problem)
        matrices = {
            name: self._scaled(each, distances=self.distance, durations=self.time, costs=self.cost)
            for name, each in network.matrices.items()
        }
        return replace(
            problem,
            network=replace(self._scaled(network, coordinates=self.distance), matrices=matrices),
            vehicles=tuple(map(self._vehicle, problem.vehicles)),
            stops=tuple(self._stop(stop, value) for stop in problem.stops),
            commodities=self._each(problem.commodities, handling_time=self.time / self.load),
            shipments=self._each(problem.shipments, amount=self.load, penalty=value),
        )

    def _stop(self, stop, value):
        times = ["service_time", "setup_time", "release_time", "time_windows"]
        times += ["service_time_by_type", "setup_time_by_type"]
        loads = {"delivery": self.load, "pickup": self.load}
        return self._scaled(stop, penalty=value, **loads, **dict.fromkeys(times, self.time))

    def _vehicle(self, vehicle):
        distance, load, cost, time = self
        factors = {
            **dict.fromkeys(["shift_start", "shift_end", "max_duration", "max_travel_time"], time),
            **dict.fromkeys(["time_cost", "travel_time_cost", "service_time_cost"], cost / time),
            **dict.fromkeys(["max_distance", "max_trip_distance"], distance),
            **dict.fromkeys(["capacity", "max_payload"], load),
        }
        factors |= {"speed": distance / time, "fixed_cost": cost, "distance_cost": cost / distance}
        return replace(
            self._scaled(vehicle, **factors),
            reload=vehicle.reload and self._scaled(vehicle.reload, time=time),
            breaks=self._each(vehicle.breaks, duration=time, time_windows=time, max_load=load),
            layouts=self._each(vehicle.layouts, capacity=load),
            compartments=self._each(vehicle.compartments, capacity=load),
        )

    def _each(self, parts, **factors):
        return tuple(self._scaled(part, **factors) for part in parts)

    def _scaled(self, part, /, **factors):
        return replace(part, **{key: _times(getattr(part, key), by) for key, by in factors.items()})


def _times(figures, factor):
    if isinstance(figures, tuple):
        return tuple(_times(each, factor) for each in figures)
    return figures if figures is None or isinstance(figures, str) else figures * factor


def random_scales(seed):
    rng = random.Random(seed)
    return Scales(*(10 ** rng.uniform(-4, 6) for _ in Scales._fields))
