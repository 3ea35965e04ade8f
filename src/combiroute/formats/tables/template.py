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
# These sheets have a header only, so that they change nothing until they are filled in.
_OPTIONAL: dict[str, list[list[object]]] = {
    "depots": [["id", "lat", "lon", "window_from", "window_to"]],
    "shipments": [["id", "from", "to", "amount_pallets", "amount_kg", "penalty"]],
    "breaks": [["vehicle", "id", "duration", "window_from", "window_to", "on_route"]],
    "layouts": [["vehicle", "id", "capacity_pallets", "capacity_kg"]],
    "compartments": [["vehicle", "id", "capacity", "commodities"]],
}
GUIDE_SHEET = "guide"
_GUIDE = {
    "stops": {
        "id": "A name for the stop, used once.",
        "lat, lon (or x, y)": "Where it is, in decimal degrees.",
        "delivery_…, pickup_…": "Amounts. Put your own kinds of load after the underscore.",
        "service_time": "Minutes at the stop.",
        "window_from, window_to": "When service may begin, such as 08:30. May be empty.",
        "setup_time": "Optional. Minutes for parking, spent once for stops that share a location.",
        "release_time": "Optional. When its goods are ready at the depot.",
        "skills, allowed_vehicles": "Optional. What the vehicle needs, or which may come: a|b.",
        "penalty": "Optional. Lets the stop be skipped, at this price.",
        "any other": "Text such as an address or a phone number is printed on the manifest.",
    },
    "vehicles": {
        "id, count": "A name for the kind of vehicle, and how many there are.",
        "start, start_lat, start_lon": "The name and position of its depot.",
        "end, end_lat, end_lon": "Optional. Another place to finish, or a choice of depots: a|b.",
        "open": "Optional. With yes, the route ends at its last stop.",
        "speed": "Kilometres per hour.",
        "capacity_…": "One column for each kind of load.",
        "shift_from, shift_to": "Earliest departure and latest return. May be empty.",
        "reload": "Optional. With yes, it may come back to its start to load again.",
        "reload_locations, reload_time, reload_max": "Optional. Where, how long and how often.",
        "cost_fixed, cost_per_distance, cost_per_time": "Optional. For least cost.",
        "max_distance, max_duration, max_stops": "Optional limits on a route.",
        "max_trip_distance": "Optional. The range between two reloads.",
        "locked_stops, departed, running_late": "Optional. For a vehicle that is on its way.",
    },
    "depots": {
        "id, lat, lon, window_from, window_to": "Places to start, end or reload, and hours."
    },
    "shipments": {
        "id, from, to": "Goods that ride from one stop to another. Give the ids of the two stops.",
        "amount_…, penalty": "What rides, and optionally the price of leaving it.",
    },
    "breaks": {
        "vehicle, id, duration": "Whose break it is (empty for all), a name, and its minutes.",
        "window_from, window_to": "When it may begin.",
        "on_route": "With yes, it may not fall before the departure or after the end.",
    },
    "layouts": {
        "vehicle, id, capacity_…": "A row for each way to fit it out. Leave its own capacity empty."
    },
    "compartments": {
        "vehicle, id, capacity": "A row for each tank or bay that takes one kind of load.",
        "commodities": "Optional. The kinds that it may take: a|b.",
    },
    "distances": {"location ids": "An optional sheet, with ids along the top and down the left."},
}


def template_workbook() -> bytes:
    guide: list[list[object]] = [["Sheet", "Columns", "What to write"]]
    guide += [[sheet, *entry] for sheet, entries in _GUIDE.items() for entry in entries.items()]
    return write_workbook({"stops": _STOPS, "vehicles": _VEHICLES, **_OPTIONAL, GUIDE_SHEET: guide})
