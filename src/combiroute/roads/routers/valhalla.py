"""Valhalla's HTTP API."""

from typing import Any

import numpy as np
import polyline

from combiroute.roads.errors import RefusedError
from combiroute.roads.routers.router import HOLD_METRES, OFF_ROAD_METRES, Router, encode
from combiroute.routing.model.arrays import Floats

# Any other profile is taken to be named after its costing, as `truck` and `bicycle` are.
_COSTINGS = {"car": "auto", "foot": "pedestrian"}
_METRES_PER_KM = 1_000


class Valhalla(Router):
    table_side = 50
    route_points = 20
    too_big = (150,)
    no_way = (170, 171, 442)

    def _snap(self, points: Floats, anchor: Floats) -> Floats:
        found = self._ask("locate", locations=_locations(points, OFF_ROAD_METRES), verbose=True)
        places = [_best_place(location["edges"]) for location in found]
        return np.array(places, np.float64).reshape(points.shape)

    def _table(self, origins: Floats, destinations: Floats) -> Floats:
        tables = np.full((2, len(origins), len(destinations)), np.nan)
        try:
            rows = self._ask(
                "sources_to_targets", sources=_locations(origins), targets=_locations(destinations)
            )["sources_to_targets"]
            tables[0] = [[cell["distance"] for cell in row] for row in rows]
            tables[1] = [[cell["time"] for cell in row] for row in rows]
        except RefusedError as error:
            if error.code not in self.no_way:
                raise
        # Its matrix gives up on some pairs that have a way, and a missing leg would be a proof.
        for row, column in np.argwhere(np.isnan(tables).any(axis=0)):
            tables[:, row, column] = self._leg(origins[row], destinations[column])
        tables[0] *= _METRES_PER_KM
        return tables

    def _leg(self, origin: Floats, destination: Floats) -> tuple[float, float]:
        try:
            summary = self._trip(np.array([origin, destination]))["summary"]
        except RefusedError as error:
            if error.code not in self.no_way:
                raise
            return np.nan, np.nan
        return summary["length"], summary["time"]

    def _line(self, points: Floats) -> str:
        first, *others = (polyline.decode(leg["shape"], 6) for leg in self._trip(points)["legs"])
        return encode(np.array(first + [point for leg in others for point in leg[1:]]))

    def _trip(self, points: Floats) -> Any:
        return self._ask("route", locations=_locations(points), directions_type="none")["trip"]

    def _ask(self, action: str, **members: Any) -> Any:
        profile = self._connection.profile
        body = {"costing": _COSTINGS.get(profile, profile), "units": "kilometers", **members}
        return self._connection.call(action, body=body)


def _locations(points: Floats, metres: int = HOLD_METRES) -> list[dict[str, float]]:
    return [{"lat": lat, "lon": lon, "search_cutoff": metres} for lat, lon in points.tolist()]


def _best_place(edges: list[dict[str, float]] | None) -> tuple[float, float]:
    """Beside a detached road, Valhalla offers the nearest that is joined to many others."""
    if not edges:
        return np.nan, np.nan
    edge = min(edges, key=lambda e: (-min(e["inbound_reach"], e["outbound_reach"]), e["distance"]))
    return edge["correlated_lat"], edge["correlated_lon"]
