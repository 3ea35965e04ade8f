"""A row's coordinates, and degrees that stand under the headers X and Y."""

from collections.abc import Collection, Sequence
from math import dist
from statistics import median

from combiroute.formats.tables.assembly.origins import Json, Mention
from combiroute.formats.tables.findings import Findings, Place

Coordinates = tuple[tuple[str, float], ...]

# How far, in degrees, the stops of one day may lie from each other.
_REGION = 10


def position_of(row: Mention) -> Coordinates:
    return tuple(row.pick("lat lon x y").items())


def look_like_degrees(points: Collection[Sequence[float]]) -> bool:
    """Fractions in a small patch far from the origin, where a plane of one's own would begin."""
    axes = list(zip(*points, strict=True))
    spread = max(max(axis) - min(axis) for axis in axes)
    low, high = sorted(max(map(abs, axis)) for axis in axes)
    fractions = sum(value != round(value, 1) for axis in axes for value in axis)
    is_patch = spread < _REGION and high > 3 * spread + 5
    return low <= 90 and high <= 180 and is_patch and fractions >= len(points)


def settle_degrees(locations: list[Json], place: Place, unit: str, findings: Findings) -> None:
    """Beside places in lat and lon, x and y are degrees in the order that brings them near."""
    planar = [location for location in locations if {"x", "y"} <= location.keys()]
    known = [(each["lat"], each["lon"]) for each in locations if {"lat", "lon"} <= each.keys()]
    if planar and known and not any("lat" in location for location in planar):
        middle = {axis: median(location[axis] for location in planar) for axis in "xy"}
        away, (lat, lon) = min((dist(known[0], [middle[a] for a in o]), o) for o in ("yx", "xy"))
        if away < _REGION:
            for location in planar:
                location.update(lat=location.pop(lat), lon=location.pop(lon))
            remark = f"Beside the other degrees, {lat} was read as latitude and {lon} as longitude."
            findings.warn("column_reread", place, remark)
    elif planar and look_like_degrees([(location["x"], location["y"]) for location in planar]):
        remark = (
            f"X and Y look like degrees, but were read as {unit} on a plane. If they are degrees, "
            'every distance is far too short: say so (--column "X=lon" --column "Y=lat").'
        )
        findings.warn("degrees_as_distance", place, remark)
