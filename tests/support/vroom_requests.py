"""Seeded requests in VROOM's format, for tests and benchmarks."""

import random

import numpy as np

FEATURES = (
    "loads", "windows", "shipments", "skills", "priorities", "setups", "types", "breaks",
    "max_load", "open_ends", "speeds", "costs", "caps", "distances", "cost_matrix", "diagonal",
    "profiles", "unix_times",
)  # fmt: skip
DAY = 8 * 3600


def with_some_features(seed, tasks, among=FEATURES):
    rng = random.Random(seed)
    features = {feature for feature in FEATURES if rng.random() < 0.6 and feature in among}
    return random_request(seed, tasks, rng.randint(1, 3), features)


def random_request(seed, tasks, vehicles, features):
    """A region about 40 km across, where a vehicle's day has room for some 20 tasks."""
    return _Maker(seed, features).request(tasks, vehicles)


class _Maker:
    def __init__(self, seed, features):
        assert set(features) <= set(FEATURES)
        self.rng, self.features = random.Random(seed), features
        self.numbers = np.random.default_rng(seed)
        self.morning = 1_900_000_000 if "unix_times" in features else 6 * 3600
        self.places = 2

    def has(self, feature, share=1.0):
        return feature in self.features and self.rng.random() < share

    def request(self, tasks, vehicles):
        shipments = tasks // 4 if self.has("shipments") else 0
        request = {
            "jobs": [self.job(at) for at in range(tasks - 2 * shipments)],
            "shipments": [self.shipment(at) for at in range(shipments)],
            "vehicles": [self.vehicle(at) for at in range(vehicles)],
        }
        points = self.numbers.uniform(0, 40_000, (self.places, 2))
        points[0] = 20_000
        metres = 1.3 * np.linalg.norm(points[:, None] - points, axis=2)
        profiles = sorted({vehicle.get("profile", "car") for vehicle in request["vehicles"]})
        return request | {"matrices": {name: self.matrices(name, metres) for name in profiles}}

    def matrices(self, profile, metres):
        def noisy(matrix):
            matrix = matrix * self.numbers.uniform(0.9, 1.1, matrix.shape)
            if self.has("diagonal"):
                np.fill_diagonal(matrix, self.numbers.integers(0, 90, len(matrix)))
            return matrix.round().astype(int).tolist()

        matrices = {"durations": noisy(metres / (14 if profile == "car" else 10))}
        if self.has("distances"):
            matrices["distances"] = noisy(metres)
        if self.has("cost_matrix") and profile == "truck":
            matrices["costs"] = noisy(metres / 7)
        return matrices

    def windows(self):
        first = self.morning + self.rng.randrange(0, DAY - 7200, 60)
        windows = [[first, first + self.rng.choice([1800, 3600, 7200])]]
        return windows + [[first + 9000, first + 10_800]] * (self.rng.random() < 0.25)

    def amounts(self, most):
        return [self.rng.randint(0, most), self.rng.randint(1, most)]

    def call(self, number):
        shared = self.has("setups", 0.3) or self.has("diagonal", 0.3)
        index = self.rng.randrange(self.places) if shared else self.places
        self.places += not shared
        call = {"id": number, "location_index": index, "service": self.rng.choice([120, 300, 600])}
        if self.has("windows", 0.7):
            call["time_windows"] = self.windows()
        if self.has("setups", 0.7):
            call["setup"] = self.rng.randint(30, 400)
        for name in ("service_per_type", "setup_per_type"):
            if self.has("types", 0.4):
                call[name] = {self.rng.choice(["van", "lorry"]): self.rng.randint(0, 900)}
        return call

    def wishes(self):
        wishes = {"skills": [self.rng.randint(1, 3)]} if self.has("skills", 0.3) else {}
        if self.has("priorities", 0.5):
            wishes["priority"] = self.rng.choice([1, 2, 10, 50, 100])
        return wishes

    def job(self, number):
        job = self.call(number) | self.wishes()
        if self.has("loads"):
            job[self.rng.choice(["delivery", "delivery", "amount", "pickup"])] = self.amounts(10)
        return job

    def shipment(self, number):
        ends = [self.call(number), self.call(number)]
        ends.sort(key=lambda end: end.get("time_windows", [[0]])[0])
        shipment = dict(zip(("pickup", "delivery"), ends, strict=True)) | self.wishes()
        return shipment | ({"amount": self.amounts(20)} if self.has("loads") else {})

    def pause(self, number):
        opens = self.morning + 3600 * (1 + 2 * number)
        pause = {"id": number, "service": 900, "time_windows": [[opens, opens + 1800]]}
        if self.rng.random() < 0.3:
            pause["time_windows"].append([opens + 3600, opens + 4000])
        if self.has("loads") and self.has("max_load", 0.5):
            pause["max_load"] = [self.rng.randint(0, 50), self.rng.randint(5, 50)]
        return pause

    def vehicle(self, number):
        rng, vehicle = self.rng, {"id": number, "start_index": 0, "end_index": 0}
        if self.has("open_ends"):
            vehicle["end_index"] = 1
            vehicle.pop(rng.choice(["start_index", "end_index", "neither"]), None)
        if self.has("windows", 0.9) or self.has("breaks", 0.9):
            vehicle["time_window"] = [self.morning, self.morning + DAY]
        if self.has("loads"):
            vehicle["capacity"] = [rng.choice([60, 100]), 100]
        if self.has("skills"):
            vehicle["skills"] = rng.sample([1, 2, 3], 2)
        if self.has("types", 0.8):
            vehicle["type"] = rng.choice(["van", "lorry", "bike"])
        if self.has("breaks"):
            vehicle["breaks"] = [self.pause(at) for at in reversed(range(rng.randint(1, 2)))]
        if self.has("speeds"):
            vehicle["speed_factor"] = rng.choice([0.5, 0.8, 1.1, 3])
        if self.has("profiles", 0.5) or self.has("cost_matrix", 0.5):
            vehicle["profile"] = "truck"
        if self.has("costs"):
            vehicle["costs"] = self.costs(vehicle)
        for cap, value in (("max_tasks", 5), ("max_travel_time", 7000), ("max_distance", 90_000)):
            if self.has("caps", 0.4):
                vehicle[cap] = value
        return vehicle

    def costs(self, vehicle):
        costs = {"fixed": self.rng.choice([0, 3000]), "per_task_hour": self.rng.choice([0, 2500])}
        if not (self.has("cost_matrix") and "profile" in vehicle):
            costs["per_hour"] = self.rng.choice([1000, 3600, 5000])
        if self.has("distances", 0.7):
            costs["per_km"] = self.rng.choice([30, 70])
        return costs
