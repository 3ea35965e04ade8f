"""A made-up town for OSRM, and requests on it.

The town is a grid of streets with a river between rows 9 and 10. Cars cross it at column 0 only,
and there is a footbridge at column 12. Row 3 is one way, to the east. Far to the east lies an
island with one road, and a lane just west of the town is joined to nothing.
"""

from itertools import product

import numpy as np
import polyline

from combiroute.roads.routers.router import metres_between

SIZE = 20
# Apart in latitude and in longitude, so that a swap of the two cannot pass.
SOUTH, WEST, STEP = 10.0, 20.0, 0.001
ISLAND = 150
LANE = -3


def point(row, column):
    return round(SOUTH + row * STEP, 6), round(WEST + column * STEP, 6)


def write_map(folder, name="town.osm.pbf"):
    import osmium
    from osmium.osm.mutable import Node, Way

    street = {"highway": "residential"}
    ways = [
        (
            [(row, column) for column in range(SIZE)],
            street | ({"oneway": "yes"} if row == 3 else {}),
        )
        for row in range(SIZE)
    ]
    for column, rows in product(range(SIZE), (range(10), range(10, SIZE))):
        ways.append(([(row, column) for row in rows], street))
    ways += [
        ([(9, 0), (10, 0)], {"highway": "primary", "bridge": "yes"}),
        ([(9, 12), (10, 12)], {"highway": "footway", "bridge": "yes"}),
        ([(0, ISLAND), (5, ISLAND)], street),
        ([(0, LANE), (5, LANE)], street),
    ]
    places = dict.fromkeys(place for places, _ in ways for place in places)
    ids = {place: number for number, place in enumerate(places, 1)}
    with osmium.SimpleWriter(folder / name) as writer:
        for place, number in ids.items():
            writer.add_node(Node(id=number, location=point(*place)[::-1]))
        for number, (places, tags) in enumerate(ways, 1):
            writer.add_way(Way(id=number, nodes=[ids[place] for place in places], tags=tags))
    return folder / name


def town_request(*stops, depot=(0, 0.5), **vehicle):
    """Stops are (row, column), and are named s0, s1 and so on. Distances are in metres."""
    stops = stops or ((2, 5.5), (15, 12.5), (6, 17.5))
    places = {"depot": depot} | {f"s{number}": stop for number, stop in enumerate(stops)}
    return {
        "travel": "roads",
        "units": {"distance": "m", "time": "s"},
        "locations": [
            dict(zip(("id", "lat", "lon"), (name, *point(*place)), strict=True))
            for name, place in places.items()
        ],
        "vehicles": [{"id": "van", "start": "depot", **vehicle}],
        "stops": [{"id": name} for name in places if name != "depot"],
        "options": {"time_limit_seconds": 60, "threads": 1},
    }


def metres_along(geometry):
    points = np.array(polyline.decode(geometry))
    return metres_between(points[:-1], points[1:]).sum()
