"""The plan as GeoJSON (RFC 7946): a line for each route and a point for each visit."""

import math
from itertools import pairwise

import orjson

from combiroute.formats.exports.plan_view import ExportError, Json, PlanView

Position = tuple[float, float]


def write_geojson(plan: PlanView) -> bytes:
    features = []
    for route in plan.routes:
        vehicle = {"vehicle": route["vehicle"], "copy": route["copy"]}
        path = [_position(plan, visit["location"]) for visit in route["visits"]]
        figures = {name: value for name, value in route.items() if name != "visits"}
        features.append(_feature(_line(path), {"type": "route"} | figures))
        for sequence, (visit, position) in enumerate(zip(route["visits"], path, strict=True)):
            features.append(_feature(_point(position), vehicle | {"sequence": sequence} | visit))
    for entry in plan.result["unassigned"]:
        location = plan.location_of(entry["stop"])
        properties = {"type": "unassigned", "location": location} | entry
        features.append(_feature(_point(_position(plan, location)), properties))
    return orjson.dumps({"type": "FeatureCollection", "features": features})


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


def _point(position: Position) -> Json:
    return {"type": "Point", "coordinates": position}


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
