"""Seeded requests of any size: parcels for the towns of a region, from one depot."""

from math import ceil

import numpy as np

_SIDE_KM, _STOPS_PER_TOWN = 100, 500
_KM_PER_DEGREE = 111.2
_DAY_MINUTES = 720


def parcels(stops: int, seed: int = 0, per_route: int = 75) -> dict:
    """Capacity alone, on a plane with distances rounded to the metre."""
    rng = np.random.default_rng([seed, stops])
    towns = rng.uniform(0, _SIDE_KM, (ceil(stops / _STOPS_PER_TOWN), 2))
    points = towns[rng.integers(len(towns), size=stops)] + rng.normal(0, 1.5, (stops, 2))
    places = np.rint(1000 * np.vstack([[_SIDE_KM / 2] * 2, points])).tolist()
    names = ["depot", *(f"s{number}" for number in range(1, stops + 1))]
    van = {"id": "van", "start": "depot", "capacity": {"parcels": 2 * per_route}}
    return {
        "units": {"distance": "m"},
        "distance_rounding": "nearest",
        "commodities": [{"id": "parcels"}],
        "locations": [{"id": n, "x": x, "y": y} for n, (x, y) in zip(names, places, strict=True)],
        "vehicles": [van | {"count": ceil(1.2 * stops / per_route) + 1}],
        "stops": [
            {"id": name, "delivery": {"parcels": amount}}
            for name, amount in zip(names[1:], rng.integers(1, 4, stops).tolist(), strict=True)
        ],
    }


def appointments(stops: int, seed: int = 0) -> dict:
    """The same towns on the globe, with dated windows of three hours, and every van listed."""
    request, rng = parcels(stops, seed, per_route=25), np.random.default_rng(seed)
    del request["units"], request["distance_rounding"]
    for place in request["locations"]:
        north, east = (place.pop(axis) / 1000 / _KM_PER_DEGREE for axis in "yx")
        place |= {"lat": round(45 + north, 6), "lon": round(7 + 1.4 * east, 6)}
    for stop, opens in zip(request["stops"], rng.integers(1, 8, stops).tolist(), strict=True):
        stop |= {"service_time": 5, "time_windows": [[60 * opens, 60 * opens + 180]]}
    (van,) = request["vehicles"]
    van |= {"speed": 50, "shift": [0, _DAY_MINUTES]}
    vans = [van | {"id": f"van{number}"} for number in range(van.pop("count"))]
    return request | {"vehicles": vans, "start_time": "2030-05-17T07:00:00+02:00"}
