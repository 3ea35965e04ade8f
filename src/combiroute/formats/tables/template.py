"""A workbook to fill in: a small problem that solves as it stands, and a guide to the columns."""

from datetime import time

from combiroute.formats.spreadsheet import write_workbook

_AMOUNTS = ["delivery_pallets", "pickup_pallets", "delivery_kg", "pickup_kg"]
_DEPOT = ["start", "start_lat", "start_lon"]
_STOPS: list[list[object]] = [
    ["id", "lat", "lon", *_AMOUNTS, "service_time", "window_from", "window_to"],
    ["Amersfoort", 52.156, 5.388, 4, 1, 1450, 300, 20, time(8), time(12)],
    ["Arnhem", 51.985, 5.899, 5, 3, 2100, 950.5, 25, time(9), time(15)],
    ["Breda", 51.572, 4.768, 3, 4, 900, 1600, 20, None, None],
    ["Gouda", 52.012, 4.71, 2, 0, 640, 0, 15, time(8, 30), time(11)],
    ["Leiden", 52.16, 4.497, 4, 2, 1320, 480, 20, None, None],
    ["Nijmegen", 51.843, 5.853, 3, 5, 1100, 1750, 20, time(10), time(16)],
]
_VEHICLES: list[list[object]] = [
    ["id", "count", *_DEPOT, "speed", "capacity_pallets", "capacity_kg", "shift_from", "shift_to"],
    ["Truck", 2, "Utrecht", 52.091, 5.122, 55, 12, 5000, time(7), time(17)],
    ["Van", 1, "Utrecht", 52.091, 5.122, 65, 4, 1400, time(7), time(17)],
]
GUIDE_SHEET = "guide"
_GUIDE = [
    ["Sheet", "Columns", "What to write"],
    ["stops", "id", "A name for the stop, used once."],
    ["stops", "lat, lon (or x, y)", "Where it is, in decimal degrees."],
    ["stops", "delivery_…, pickup_…", "Amounts. Put your own kinds of load after the underscore."],
    ["stops", "service_time", "Minutes at the stop."],
    ["stops", "window_from, window_to", "When service may begin, such as 08:30. May be empty."],
    [
        "stops",
        "skills, allowed_vehicles",
        "Optional. What the vehicle needs, or which may come: a|b.",
    ],
    ["stops", "penalty", "Optional. Lets the stop be skipped, at this price."],
    ["vehicles", "id, count", "A name for the kind of vehicle, and how many there are."],
    ["vehicles", "start, start_lat, start_lon", "The name and position of its depot."],
    ["vehicles", "end, end_lat, end_lon", 'Optional. Another place to finish, or "open" for none.'],
    ["vehicles", "speed", "Kilometres per hour."],
    ["vehicles", "capacity_…", "One column for each kind of load."],
    ["vehicles", "shift_from, shift_to", "Earliest departure and latest return. May be empty."],
    ["vehicles", "cost_fixed, cost_per_distance, cost_per_time", "Optional. For least cost."],
    ["vehicles", "max_distance, max_duration, max_stops", "Optional limits on a route."],
    ["distances", "location ids", "An optional sheet, with ids along the top and down the left."],
]


def template_workbook() -> bytes:
    return write_workbook({"stops": _STOPS, "vehicles": _VEHICLES, GUIDE_SHEET: _GUIDE})
