"""The plan as GeoJSON (RFC 7946): a line for each route and a point for each visit."""

import math
from itertools import pairwise

import orjson
import polyline

from combiroute.formats.exports.plan_view import ExportError, Json, PlanView

Position = tuple[float, float]


def write_geojson(plan: PlanView) -> bytes:
    features = []
    for route in plan.routes:
        vehicle = {"vehicle": route["vehicle"], "copy": route["copy"]}
        figures = {name: it for name, it in route.items() if name not in ("visits", "geometry")}
        features.append(_feature(_line(_path(plan, route)), {"type": "route"} | figures))
        for sequence, visit in enumerate(route["visits"]):
            features.append(_place(plan, vehicle | {"sequence": sequence} | visit))
    for entry in plan.unassigned:
        location = plan.location_of(entry["stop"])
        features.append(_place(plan, {"type": "unassigned", "location": location} | entry))
    notes = {"warnings": plan.warnings, "violations": plan.violations}
    collection = {"type": "FeatureCollection", "features": features}
    return orjson.dumps(collection | {name: items for name, items in notes.items() if items})


def _path(plan: PlanView, route: Json) -> list[Position]:
    if route.get("geometry"):
        path: list[Position] = polyline.decode(route["geometry"], geojson=True)
    else:
        path = [_position(plan, location) for location in plan.path(route)]
    # A line needs two positions, and a route with no start and no end may have one.
    return path if len(path) > 1 else path * 2


def _place(plan: PlanView, properties: Json) -> Json:
    if metadata := plan.metadata(properties.get("stop")):
        properties["metadata"] = metadata
    position = _position(plan, properties["location"])
    return _feature({"type": "Point", "coordinates": position}, properties)


def _position(plan: PlanView, location: str) -> Position:
    place = plan.locations[location]
    if place.get("lat") is None:
        raise ExportError(
            f"GeoJSON needs latitude and longitude, and the location {location!r} has none. "
            "Choose csv, xlsx or html instead."
        )
    return place["lon"], place["lat"]


def _feature(geometry: Json, properties: Json) -> Json:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _line(path: list[Position]) -> Json:
    """Cut at the date line, or a map would draw the leg the long way round the world."""
    parts = [[path[0]]]
    for (lon, lat), (next_lon, next_lat) in pairwise(path):
        if abs(next_lon - lon) > 180:
            edge = math.copysign(180, lon)
            span = next_lon + 2 * edge - lon
            crossing = lat + (next_lat - lat) * ((edge - lon) / span if span else 0)
            parts[-1].append((edge, crossing))
            parts.append([(-edge, crossing)])
        parts[-1].append((next_lon, next_lat))
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}
