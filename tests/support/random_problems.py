"""Small seeded problems that draw the features at random and together.

random_problem(7)                                    any mix of features
random_problem(7, features=CORE)                     without the real-world constraints
random_problem(7, always={"time_windows"}, stops=5)  these for certain, the rest at random
random_problem(7, always={"wide_costs"})             legs from 1e-4 to 1e10 in one matrix
random_problem(7, features=EVERYTHING)               with shipments, reloads, breaks and the like
random_problem(7, always={"breaks"})                 with just one of those
"""

import math
import random
from dataclasses import replace

import numpy as np

from combiroute.routing.model.network import DEFAULT_PROFILE, Matrices, Network, Units
from combiroute.routing.model.plan import Route
from combiroute.routing.model.problem import Commodity, Handling, Objective, Problem, Stop, Vehicle
from tests.support import random_days

# How often each feature is on. Those that can rule out every plan are rarer.
_CORE_CHANCES = {
    "matrices": 0.5,
    "durations": 0.25,
    "missing_legs": 0.2,
    "geographic": 0.3,
    "units": 0.2,
    "decimals": 0.5,
    "commodities": 0.85,
    "shared_locations": 0.3,
    "handling": 0.4,
    "service_times": 0.4,
    "copies": 0.5,
    "use_all_vehicles": 0.2,
}
_CONSTRAINT_CHANCES = {
    "time_windows": 0.35,
    "shifts": 0.3,
    "time_costs": 0.5,
    "depots": 0.3,
    "open_routes": 0.25,
    "profiles": 0.15,
    "max_distance": 0.2,
    "max_duration": 0.25,
    "max_stops": 0.2,
    "max_payload": 0.25,
    "skills": 0.15,
    "allowed_vehicles": 0.2,
    "penalties": 0.35,
    "locked_stops": 0.2,
    "departed": 0.15,
    "initial_routes": 0.15,
}
_CHANCES = _CORE_CHANCES | _CONSTRAINT_CHANCES | {"wide_costs": 0.5}
_NEED_MATRICES = {"matrices", "durations", "missing_legs", "profiles", "wide_costs"}
_NEED_TIMES = {"durations", "time_windows", "shifts", "time_costs", "max_duration"}
_NEED_TIMES |= random_days.NEED_TIMES

CORE = frozenset(_CORE_CHANCES)
CONSTRAINTS = frozenset(_CONSTRAINT_CHANCES)
ALL = CORE | CONSTRAINTS
WHOLE_DAY = frozenset(random_days.CHANCES)
EVERYTHING = ALL | WHOLE_DAY


def random_problem(seed, *, stops=None, features=ALL, always=(), objective=None):
    """Each of `features` is on by chance and each of `always` for certain.

    Without `stops` there are 0 to 6, or to 5 with reloads or breaks. Any number works, but only
    about so many suit the brute force.
    """
    if unknown := {*features, *always} - _CHANCES.keys() - WHOLE_DAY:
        raise ValueError(f"No such features: {sorted(unknown)}")
    rng = random.Random(seed)
    on = _switched_on(rng, _CHANCES, features) | set(always)
    on |= _switched_on(random.Random(f"day {seed}"), random_days.CHANCES, features)
    on = on.union(*(random_days.NEEDS.get(name, ()) for name in on))
    if stops is None:
        stops = rng.choices(range(7), weights=(1, 2, 4, 8, 14, 16, 8))[0]
        stops = min(stops, 5) if on & {"reloads", "breaks", "break_loads"} else stops
    draw = _Draw(rng, on, stops, Objective(objective or rng.choice(list(Objective))))
    problem = draw.problem()
    return random_days.Day(draw, problem).problem() if on & WHOLE_DAY else problem


def _switched_on(rng, chances, features):
    return {name for name, chance in chances.items() if rng.random() < chance and name in features}


class _Draw:
    """A leg is some 10 km and 10 minutes long, and the limits are sized to bind now and then."""

    def __init__(self, rng, on, size, objective):
        self.rng, self.on, self.size, self.objective = rng, on, size, objective
        self.units = Units()
        if "units" in on:
            self.units = Units(rng.choice(["km", "mi", "nmi"]), rng.choice(["s", "min", "h"]))
        self.minute = {"s": 60, "min": 1, "h": 1 / 60}[self.units.time]
        self.depots = 3 if "depots" in on else 1
        self.kinds = rng.randint(1, 3) if on & {"commodities", "max_payload", "handling"} else 0
        self.fleet = rng.choice([1, 2, 2, 3, 3])
        self.profiles = [DEFAULT_PROFILE, "other"] if "profiles" in on else [DEFAULT_PROFILE]
        self.timed = bool(on & _NEED_TIMES) or objective == "makespan" or rng.random() < 0.5
        self.horizon = 30 + 14 * size

    def problem(self):
        stops = tuple(self.stop(index) for index in range(self.size))
        vehicles = self.with_locks([self.vehicle(index) for index in range(self.fleet)])
        return Problem(
            network=self.network(),
            vehicles=vehicles,
            stops=stops,
            commodities=tuple(self.commodity(index) for index in range(self.kinds)),
            objective=self.objective,
            use_all_vehicles="use_all_vehicles" in self.on,
            handling=self.rng.choice(list(Handling)),
            initial_routes=self.initial_routes() if "initial_routes" in self.on else (),
        )

    def has(self, feature, chance=0.6):
        return feature in self.on and self.rng.random() < chance

    def number(self, low, high):
        """Whole numbers or tenths, so that ties and exact fits are common."""
        steps = 10 if "decimals" in self.on else 1
        return self.rng.randint(round(low * steps), round(high * steps)) / steps

    def time(self, low, high):
        return self.number(low, high) * self.minute

    def quantity(self, low, high):
        return self.rng.randint(low, high) / (10 if "decimals" in self.on else 1)

    def network(self):
        ids = tuple(f"p{index}" for index in range(self.depots + self.size))
        if self.on & _NEED_MATRICES:
            matrices = {profile: self.matrices(len(ids)) for profile in self.profiles}
            return Network(ids, matrices=matrices, units=self.units)
        points = np.array([(self.number(0, 20), self.number(0, 20)) for _ in ids])
        if "geographic" in self.on:
            corner = self.rng.choice([(37.5, 127.0), (-17.0, 179.9), (52.0, -0.1)])
            points = points / 100 + corner
            points[:, 1] = (points[:, 1] + 180) % 360 - 180
        return Network(ids, points, "geographic" in self.on, units=self.units)

    def matrices(self, places):
        def table(entry):
            values = np.array([[entry() for _ in range(places)] for _ in range(places)], float)
            return np.triu(values) + np.triu(values).T if symmetric else values

        symmetric = self.rng.random() < 0.3
        distances = table(self.leg)
        if "durations" not in self.on:
            return Matrices(distances)
        return Matrices(distances, table(lambda: self.time(0, 20)))

    def leg(self):
        if self.has("missing_legs", 0.25):
            return math.inf
        if self.has("wide_costs", 0.5):
            return self.rng.randint(1, 10) * 10.0 ** self.rng.randint(-4, 9)
        return self.number(30, 60) if self.rng.random() < 0.1 else self.number(0, 18)

    def commodity(self, index):
        return Commodity(
            f"c{index}",
            handling_time=self.time(0, 1) if "handling" in self.on else 0.0,
            unit_weight=self.number(0, 3) if "max_payload" in self.on else 0.0,
        )

    def amounts(self):
        if self.rng.random() < 0.25:
            return (0.0,) * self.kinds
        return tuple(self.quantity(0, 5) for _ in range(self.kinds))

    def stop(self, index):
        rng, location = self.rng, self.depots + index
        allowed = frozenset(rng.sample(range(self.fleet), rng.randint(1, self.fleet)))
        return Stop(
            f"s{index}",
            rng.randrange(location) if self.has("shared_locations", 0.4) else location,
            delivery=self.amounts(),
            pickup=self.amounts(),
            service_time=self.time(0, 6) if self.has("service_times") else 0.0,
            time_windows=self.windows() if self.has("time_windows") else (),
            skills=self.skills(0.6) if self.has("skills", 0.4) else frozenset(),
            allowed_vehicles=allowed if self.has("allowed_vehicles", 0.4) else None,
            penalty=self.penalty() if self.has("penalties") else None,
        )

    def windows(self):
        openings = [self.time(0, self.horizon * 0.7) for _ in range(self.rng.choice([1, 1, 2, 3]))]
        return tuple((opens, opens + self.time(0, 35)) for opens in openings)

    def skills(self, chance):
        return frozenset(skill for skill in ("cold", "crane") if self.rng.random() < chance)

    def penalty(self):
        if self.has("wide_costs", 0.3):
            return 10.0 ** self.rng.randint(-4, 10)
        return self.time(0, 25) if self.objective == "makespan" else self.number(0, 40)

    def vehicle(self, index):
        rng = self.rng
        start = rng.randrange(self.depots)
        end = rng.randrange(self.depots) if self.has("depots", 0.5) else start
        ample = 7 + 4 * self.size // self.fleet
        by_matrix = "durations" in self.on
        return Vehicle(
            f"v{index}",
            start,
            None if self.has("open_routes") else end,
            capacity=tuple(
                self.quantity(ample // 2 + 1, ample) if rng.random() < 0.97 else 0.0
                for _ in range(self.kinds)
            ),
            count=rng.randint(2, 3) if self.has("copies", 0.5) else 1,
            speed=rng.choice([45.0, 60.0, 60.0, 120.0]) if self.timed and not by_matrix else None,
            speed_factor=rng.choice([0.8, 1.0, 1.0, 2.0]) if by_matrix else 1.0,
            profile=rng.choice(self.profiles),
            fixed_cost=rng.choice([0.0, self.number(0, 30)]),
            distance_cost=rng.choice([1.0, self.number(0, 3)]),
            time_cost=self.number(0, 3) / self.minute if self.has("time_costs", 0.8) else 0.0,
            skills=self.skills(0.7) if "skills" in self.on else frozenset(),
            departed=self.has("departed", 0.4),
            **self.limits(),
        )

    def limits(self):
        horizon, limits = self.horizon, {}
        if self.has("shifts"):
            limits["shift_start"] = self.time(0, 20)
        if self.has("shifts"):
            limits["shift_end"] = self.time(horizon * 0.5 + 10, horizon * 1.3)
        if self.has("max_distance", 0.8):
            limits["max_distance"] = self.number(15, horizon * 0.7)
        if self.has("max_duration", 0.8):
            limits["max_duration"] = self.time(20, horizon * 0.8)
        if self.has("max_stops", 0.8):
            limits["max_stops"] = self.rng.randint(1, max(1, self.size - 1))
        if self.has("max_payload", 0.8):
            limits["max_payload"] = self.quantity(5 * self.kinds, (10 + 2 * self.size) * self.kinds)
        return limits

    def with_locks(self, vehicles):
        free = self.rng.sample(range(self.size), self.size)
        for index, vehicle in enumerate(vehicles):
            if free and self.has("locked_stops"):
                length = self.rng.choice([1, 1, 2])
                vehicles[index] = replace(vehicle, count=1, locked_stops=tuple(free[:length]))
                del free[:length]
        return tuple(vehicles)

    def initial_routes(self):
        """Often partial, and valid only by luck."""
        order = self.rng.sample(range(self.size), self.size)
        owners = [self.rng.randrange(self.fleet) if self.rng.random() < 0.9 else -1 for _ in order]
        routes = [
            Route(vehicle, tuple(stop for stop in order if owners[stop] == vehicle))
            for vehicle in range(self.fleet)
        ]
        return tuple(route for route in routes if route.stops)
