"""OSRM's HTTP API, by GET, which every version takes."""

from typing import Any
from urllib.parse import quote

import numpy as np

from combiroute.roads.errors import RefusedError
from combiroute.roads.routers.router import HOLD_METRES, OFF_ROAD_METRES, Router, encode
from combiroute.routing.model.arrays import Floats


class Osrm(Router):
    table_side = 100
    # The server's default is 500, but their URL would be longer than many proxies allow.
    route_points = 250
    too_big = ("TooBig", "HTTP 414")
    no_way = ("NoRoute",)

    def _snap(self, points: Floats, anchor: Floats) -> Floats:
        # One row of a table snaps many points at once, and to roads that are connected.
        found = self._ask("table", np.vstack([anchor, points]), "sources=0")["destinations"][1:]
        places = [
            place["location"] if place["distance"] <= OFF_ROAD_METRES else self._nearest(point)
            for place, point in zip(found, points, strict=True)
        ]
        return np.array(places, np.float64)[:, ::-1]

    def _nearest(self, point: Floats) -> Any:
        """A point far from the main network may yet be on a detached road, as on an island."""
        try:
            found = self._ask("nearest", point[None], f"radiuses={OFF_ROAD_METRES}")
        except RefusedError as error:
            if error.code != "NoSegment":
                raise
            return np.nan, np.nan
        return found["waypoints"][0]["location"]

    def _table(self, origins: Floats, destinations: Floats) -> Floats:
        points, options = origins, ["annotations=distance,duration"]
        if len(origins) == 1 or not np.array_equal(origins, destinations):
            points = np.vstack([origins, destinations])
            numbers = [str(number) for number in range(len(points))]
            options.append(f"sources={';'.join(numbers[: len(origins)])}")
            options.append(f"destinations={';'.join(numbers[len(origins) :])}")
        answer = self._ask("table", points, *options, _held(points))
        return np.array([answer["distances"], answer["durations"]], np.float64)

    def _line(self, points: Floats) -> str:
        # A table lets a vehicle turn round at each stop, so the route must too.
        answer = self._ask("route", points, "overview=full&continue_straight=false", _held(points))
        return str(answer["routes"][0]["geometry"])

    def _ask(self, service: str, points: Floats, *options: str) -> Any:
        # The profile in the path means nothing to OSRM, which has a server for each.
        path = f"{service}/v1/driving/polyline6({quote(encode(points, 6), safe='')})"
        return self._connection.call(path, "&".join([*options, "generate_hints=false"]))


class MapOsrm(Osrm):
    """The one behind `combiroute map`, whose limits are ours. Large blocks cost less a leg."""

    table_side = 900
    route_points = 900


def _held(points: Floats) -> str:
    return f"radiuses={';'.join([str(HOLD_METRES)] * len(points))}"
