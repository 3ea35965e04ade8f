"""Days for the page and the exports: a small one with every feature, and a town of any size."""

import random

ARABIC = "12 شارع المثال (B)"
PLACES = {
    "Depot": (0, 0),
    "Yard": (-30, 10),
    "Mill": (0, 10),
    "Bakery": (10, 10),
    "School": (10, 0),
    "Clinic": (20, -10),
    ARABIC: (0, -20),
    "Farm": (-20, 0),
    "Garage": (-20, 10),
    "Airfield": (30, 20),
    "Kiosk": (30, 0),
}
WHOLE_DAY = {
    "name": "A whole day",
    "warnings": [{"code": "constraint_ignored", "detail": 'The column "Height" was not read.'}],
    "commodities": [{"id": "crates"}, {"id": "diesel", "unit": "l"}, {"id": "seats"}],
    "locations": [{"id": name, "x": x, "y": y} for name, (x, y) in PLACES.items()],
    "vehicles": [
        {
            "id": "Van",
            "count": 2,
            "start": "Depot",
            "capacity": {"crates": 10},
            "reload": {"time": 15},
            "breaks": [{"id": "lunch", "duration": 30, "time_windows": [[525, 530]]}],
        },
        {
            "id": "Tanker",
            "start": "Depot",
            "end": ["Depot", "Yard"],
            "compartments": [{"id": "front", "capacity": 600}, {"id": "rear", "capacity": 5}],
            "locked_stops": ["Farm"],
            "running_late": True,
        },
        {
            "id": "Combi",
            "open_start": True,
            "layouts": [
                {"id": "cabin", "capacity": {"seats": 8}},
                {"id": "freight", "capacity": {"crates": 4}},
            ],
        },
    ],
    "stops": [
        {"id": "Mill", "time_windows": [[490, 490]]},
        {"id": "Bakery", "delivery": {"crates": 6}, "pickup": {"crates": 2}, "setup_time": 5},
        {"id": "School", "delivery": {"crates": 5}, "metadata": {"Phone": "+49 555 0100"}},
        {"id": "Clinic"},
        {"id": ARABIC, "delivery": {"crates": 1}, "metadata": {"Note": "<b>Ring twice</b>"}},
        {"id": "Farm", "delivery": {"diesel": 400}, "time_windows": [[400, 490]]},
        {"id": "Garage", "delivery": {"diesel": 100}},
        {"id": "Airfield", "delivery": {"seats": 5}},
        {"id": "Kiosk", "delivery": {"seats": 1}},
    ],
    "shipments": [{"id": "flour", "from": "Mill", "to": "Clinic", "amount": {"crates": 3}}],
}
for vehicle in WHOLE_DAY["vehicles"]:
    vehicle.update(speed=60, shift=[480, 1000])
for stop in WHOLE_DAY["stops"]:
    stop.update(service_time=10)

WHOLE_DAY_ROUTES = [
    {
        "vehicle": "Van",
        "stops": ["Mill", "Bakery", "School", "Clinic", ARABIC],
        "reloads": [{"after": "Bakery", "location": "Depot"}],
    },
    {"vehicle": "Tanker", "stops": ["Farm", "Garage"]},
    {"vehicle": "Combi", "stops": ["Airfield", "Kiosk"]},
]


def town_day(size, centre=(49.4025, 8.6725), span=0.055):
    """Shops with windows, addresses and loads, at about 25 to a van once there are many."""
    rng = random.Random(size)
    names = [f"{rng.choice(['Bakery', 'Café', 'Kiosk', 'Market'])} {n + 1}" for n in range(size)]

    def place(name):
        lat, lon = (round(middle + span * (rng.random() - 0.5), 5) for middle in centre)
        return {"id": name, "lat": lat, "lon": lon}

    def stop(number, name):
        return {
            "id": name,
            "delivery": {"kg": rng.randint(10, 45)},
            "service_time": 8,
            "time_windows": [rng.choice([[480, 720], [600, 840], [780, 1020]])],
            "metadata": {"Address": f"Hauptstraße {number}", "Phone": f"+49 555 {number:04}"},
        }

    van = {"id": "Van", "count": max(4, size // 20), "start": "Depot", "speed": 25}
    return {
        "name": f"Monday, {size} stops",
        "commodities": [{"id": "kg"}],
        "locations": [{"id": "Depot", "lat": centre[0], "lon": centre[1]}, *map(place, names)],
        "vehicles": [van | {"capacity": {"kg": min(12 * size, 700)}, "shift": [420, 1080]}],
        "stops": [stop(number, name) for number, name in enumerate(names, 1)],
    }
