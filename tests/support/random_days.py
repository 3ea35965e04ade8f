"""The features of a whole day, added at random to a problem that was drawn without them."""

import math
from dataclasses import replace

import numpy as np

from combiroute.routing.model.pins import Pin, with_pins
from combiroute.routing.model.problem import Break, Compartment, Layout, Reload, Shipment

CHANCES = {
    "shipments": 0.4,
    "setup_times": 0.3,
    "release_times": 0.25,
    "reloads": 0.4,
    "max_trip_distance": 0.2,
    "breaks": 0.35,
    "break_loads": 0.1,
    "layouts": 0.25,
    "compartments": 0.25,
    "ends": 0.25,
    "running_late": 0.12,
    "open_start": 0.15,
    "types": 0.2,
    "work_costs": 0.25,
    "max_travel_time": 0.15,
    "leg_costs": 0.15,
    "keep_diagonal": 0.12,
    "pins": 0.1,
}
NEED_TIMES = {
    "setup_times",
    "release_times",
    "breaks",
    "break_loads",
    "types",
    "work_costs",
    "max_travel_time",
}
# The other features without which one would have no effect.
NEEDS = {
    "break_loads": {"commodities"},
    "layouts": {"commodities"},
    "compartments": {"commodities"},
    "running_late": {"locked_stops", "time_windows"},
    "leg_costs": {"matrices"},
    "keep_diagonal": {"matrices", "shared_locations"},
    "pins": {"copies"},
}
TYPES = ("light", "heavy")


class Day:
    """Goes on with the numbers of `draw`, which has made `problem`."""

    def __init__(self, draw, problem):
        self.draw, self.plain, self.rng, self.on = draw, problem, draw.rng, draw.on
        self.has, self.time, self.number = draw.has, draw.time, draw.number

    def problem(self):
        network, shipments = self.network(), self.shipments()
        ends = {end for shipment in shipments for end in (shipment.pickup, shipment.delivery)}
        stops = tuple(self.stop(s, index in ends) for index, s in enumerate(self.plain.stops))
        vehicles = tuple(self.vehicle(vehicle) for vehicle in self.plain.vehicles)
        routes = tuple(self.with_reloads(r, vehicles[r.vehicle]) for r in self.plain.initial_routes)
        problem = replace(
            self.plain,
            network=network,
            stops=stops,
            vehicles=vehicles,
            shipments=shipments,
            initial_routes=routes,
        )
        return with_pins(problem, self.pins(problem))

    def pins(self, problem):
        pins = {}
        for stop in range(self.draw.size):
            if self.has("pins", 0.3) and stop not in problem.locked_to:
                vehicle = self.rng.randrange(self.draw.fleet)
                pins[stop] = Pin(vehicle, self.rng.randint(1, problem.vehicles[vehicle].count))
        return pins

    def network(self):
        network = self.plain.network
        matrices = {name: self.matrices(given) for name, given in network.matrices.items()}
        return replace(network, matrices=matrices)

    def matrices(self, given):
        places = range(len(given.distances))
        if "leg_costs" in self.on:
            tolls = [[self.number(0, 15) * self.has("leg_costs") for _ in places] for _ in places]
            given = replace(given, costs=np.array(tolls, float))
        if "keep_diagonal" not in self.on:
            return given
        np.fill_diagonal(given.distances, [self.draw.leg() for _ in places])
        if given.durations is not None:
            np.fill_diagonal(given.durations, [self.time(0, 8) for _ in places])
        if given.costs is not None:
            np.fill_diagonal(given.costs, [self.number(0, 5) for _ in places])
        return replace(given, keep_diagonal=True)

    def shipments(self):
        size = self.draw.size
        if "shipments" not in self.on or size < 2:
            return ()
        # A locked delivery without its pickup before it rules out every plan, so it is rare.
        locks = [stop for vehicle in self.plain.vehicles for stop in vehicle.locked_stops]
        rank = {stop: at for at, stop in enumerate(locks) if self.rng.random() < 0.9}
        ends = self.rng.sample(range(size), 2 * self.rng.randint(1, size // 2))
        return tuple(
            Shipment(
                f"h{index}",
                *sorted(ends[2 * index : 2 * index + 2], key=lambda end: rank.get(end, size)),
                amount=self.draw.amounts(),
                penalty=2 * self.draw.penalty() if self.has("penalties") else None,
            )
            for index in range(len(ends) // 2)
        )

    def stop(self, stop, is_shipped):
        if is_shipped:
            nothing = (0.0,) * self.draw.kinds
            stop = replace(stop, delivery=nothing, pickup=nothing, penalty=None)
        elif self.has("release_times", 0.5):
            stop = replace(stop, release_time=self.time(0, self.draw.horizon * 0.4))
        return replace(
            stop,
            setup_time=self.time(0, 8) if self.has("setup_times", 0.7) else 0.0,
            service_time_by_type=self.times_by_type(),
            setup_time_by_type=self.times_by_type(),
        )

    def times_by_type(self):
        return tuple((name, self.time(0, 8)) for name in TYPES if self.has("types", 0.4))

    def vehicle(self, vehicle):
        fields = self.places(vehicle) | self.hold(vehicle) | self.prices()
        if self.has("reloads", 0.8):
            fields["reload"] = self.reload(vehicle)
        if self.has("breaks", 0.8) or self.has("break_loads", 0.8):
            fields["breaks"] = self.breaks()
        if self.has("max_trip_distance", 0.8):
            fields["max_trip_distance"] = self.number(15, 50)
        if self.has("max_travel_time", 0.8):
            fields["max_travel_time"] = self.time(15, self.draw.horizon * 0.7)
        if self.has("types", 0.8):
            fields["type"] = self.rng.choice(TYPES)
        late = self.has("running_late", 0.8)
        return replace(vehicle, running_late=late, pays_leg_costs="leg_costs" in self.on, **fields)

    def place(self):
        """Often a depot, and otherwise anywhere."""
        anywhere = self.rng.random() < 0.5
        return self.rng.randrange(self.draw.depots + anywhere * self.draw.size)

    def places(self, vehicle):
        fields = {"open_start": self.has("open_start")}
        if vehicle.end is not None and self.has("ends", 0.8):
            fields["other_ends"] = tuple(sorted({self.place(), self.place()} - {vehicle.end}))
        return fields

    def prices(self):
        return {
            name: self.number(0, 3) / self.draw.minute
            for name in ("travel_time_cost", "service_time_cost")
            if self.has("work_costs", 0.7)
        }

    def reload(self, vehicle):
        rng = self.rng
        locations = rng.choice([{vehicle.start}, {self.place()}, {vehicle.start, self.place()}])
        time = rng.choice([0.0, self.time(0, 10)])
        return Reload(tuple(sorted(locations)), time, rng.choice([0, 1, 1, 2, *[math.inf] * 4]))

    def hold(self, vehicle):
        """Smaller where the vehicle may reload, so that it has to."""
        rng, kinds, quantity = self.rng, range(self.draw.kinds), self.draw.quantity
        small = self.has("reloads")
        most = 8 if small else 7 + 4 * self.draw.size // self.draw.fleet
        if self.has("layouts", 0.7):
            cabins = [tuple(quantity(2, most) for _ in kinds) for _ in range(rng.randint(1, 3))]
            layouts = tuple(Layout(f"l{index}", cabin) for index, cabin in enumerate(cabins))
            return {"capacity": (0.0,) * len(kinds), "layouts": layouts}
        if self.has("compartments", 0.8):
            tanks = tuple(
                Compartment(f"t{index}", quantity(2, most), self.contents())
                for index in range(rng.randint(1, 3) + len(kinds) // 2)
            )
            own = tuple(rng.choice([0.0, quantity(0, 6)]) for _ in kinds)
            return {"capacity": own, "compartments": tanks}
        return {"capacity": tuple(quantity(4, 8) for _ in kinds) if small else vehicle.capacity}

    def contents(self):
        kinds = self.draw.kinds
        size = self.rng.choice([kinds, self.rng.randint(1, kinds)])
        return frozenset(self.rng.sample(range(kinds), size))

    def breaks(self):
        """Mostly with their windows in the order in which they must be taken."""
        rng, count = self.rng, self.rng.choice([1, 1, 1, 2, 2, 3])
        share = self.draw.horizon * 0.7 / count
        breaks = []
        for index in range(count):
            openings = [
                self.time(index * share * 0.7, (index + 1) * share)
                for _ in range(rng.choice([0, 1, 1, 1, 1, 2]))
            ]
            windows = tuple((opens, opens + self.time(0, 20)) for opens in openings)
            limits = tuple(
                rng.choice([math.inf, self.draw.quantity(0, 6)]) for _ in range(self.draw.kinds)
            )
            max_load = limits if self.has("break_loads", 0.8) else None
            duration, on_route = self.time(0, 12), rng.random() < 0.4
            # As in a request that has been read: a first break that limits nothing is left out.
            if breaks or windows or on_route:
                breaks.append(Break(f"b{index}", duration, windows, on_route, max_load))
        return tuple(breaks)

    def with_reloads(self, route, vehicle):
        after = route.stops[:-1] if vehicle.reload else ()
        chosen = [stop for stop in after if self.rng.random() < 0.3]
        reloads = tuple((stop, self.rng.choice(vehicle.reload.locations)) for stop in chosen)
        return route._replace(reloads=reloads)
