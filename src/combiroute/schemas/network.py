"""The request's units, locations and matrices."""

from collections.abc import Iterator
from math import nan
from typing import Any

import numpy as np
from marshmallow import ValidationError, fields

from combiroute.routing.model.network import KM_PER_UNIT, UNITS_PER_HOUR, Matrices, Network, Units
from combiroute.routing.model.rounding import Rounding
from combiroute.schemas.faults import Finding
from combiroute.schemas.fields import scope
from combiroute.schemas.fields.matrix import Matrix
from combiroute.schemas.fields.scope import member
from combiroute.schemas.fields.structure import Fields, Object, StrictSchema, expect, read_each
from combiroute.schemas.fields.values import Choice, Flag, Id, Number, about

_GEOGRAPHIC, _PLANAR = ("lat", "lon"), ("x", "y")
_USUAL_KEYS = ({"id", *_GEOGRAPHIC}, {"id", *_PLANAR})


class UnitsSchema(StrictSchema):
    distance = Choice("The unit of every distance.", KM_PER_UNIT, load_default="km")
    time = Choice("The unit of every time.", UNITS_PER_HOUR, load_default="min")

    def build(self, valid: Fields) -> Units:
        return Units(**valid)


class LocationSchema(StrictSchema):
    id = Id(required=True)
    lat = Number("Degrees north.", -90, 90, allow_none=True)
    lon = Number("Degrees east.", -180, 180, allow_none=True)
    x = Number("In the distance unit.", None, allow_none=True)
    y = Number("In the distance unit.", None, allow_none=True)

    def conflicts(self, valid: Fields, raw: Fields) -> Iterator[Finding]:
        if raw.keys() in _USUAL_KEYS and None not in raw.values():
            return
        if _states(raw, _GEOGRAPHIC) and _states(raw, _PLANAR):
            yield Finding((), "Give lat and lon, or x and y, but not both.")
            return
        for axis, partner in (("lat", "lon"), ("lon", "lat"), ("x", "y"), ("y", "x")):
            if raw.get(axis) is not None and raw.get(partner) is None:
                yield Finding((partner,), f"Required together with {axis}.")


class MatricesSchema(StrictSchema):
    distances = Matrix(
        "A row per origin, in the order of `locations`. `null` means that there is no such leg.",
        required=True,
    )
    durations = Matrix("Travel times, laid out like `distances`.", allow_none=True)
    costs = Matrix("What each leg adds to a route's cost, such as tolls.", allow_none=True)
    keep_diagonal = Flag("The diagonals count, for a leg from a location to itself.")

    def build(self, valid: Fields) -> Matrices:
        return Matrices(**valid)


def _keeping_diagonals() -> MatricesSchema:
    schema = MatricesSchema()
    for field in schema.fields.values():
        if isinstance(field, Matrix):
            field.keeps_diagonal = True
    return schema


_MATRICES = {False: MatricesSchema(), True: _keeping_diagonals()}


class Profiles(fields.Dict):
    def __init__(self, description: str) -> None:
        super().__init__(
            values=Object(MatricesSchema), allow_none=True, metadata=about(description)
        )

    def _deserialize(self, value: Any, *_: Any, **__: Any) -> Any:
        expect(value, dict, "an object")
        if isinstance(value.get("distances"), list):
            raise ValidationError('Needs a profile name: {"default": {"distances": [...]}}.')
        return read_each(value.items(), self._read_profile)

    def _read_profile(self, _: str, matrices: Any) -> Any:
        return _MATRICES[member(matrices, "keep_diagonal") is True].read(matrices)


def coordinate_conflicts(locations: list[Any], has_matrices: bool) -> Iterator[Finding]:
    first: tuple[str, ...] = ()
    for index, location in enumerate(locations):
        kinds = [axes for axes in (_GEOGRAPHIC, _PLANAR) if _states(location, axes)]
        if len(kinds) == 1 and kinds[0] != (first := first or kinds[0]):
            detail = f"Has {' and '.join(kinds[0])}, but earlier ones have {' and '.join(first)}."
            yield Finding(("locations", index), detail)
        if not kinds and not has_matrices and isinstance(location, dict):
            detail = "Needs lat and lon, or x and y, since the request has no matrices."
            yield Finding(("locations", index), detail)


def road_conflicts(raw: Fields) -> Iterator[Finding]:
    within = scope.current.get()
    if within.limits.road_profiles == ():
        detail = (
            "This service has no roads. "
            "Start it with --map FILE.osm.pbf, or set COMBIROUTE_ROUTERS."
        )
        yield Finding(("travel",), detail)
    if raw.get("matrices"):
        yield Finding(("matrices",), "Cannot be given together with travel on roads.")
    if raw.get("distance_rounding", "none") != "none":
        yield Finding(("distance_rounding",), "Applies to straight lines, not to roads.")
    if within.location_count is None:
        return
    if within.location_count > (most := within.limits.max_road_locations):
        detail = (
            f"There are {within.location_count:,} locations; "
            f"the limit on roads is {most:,} (COMBIROUTE_MAX_ROAD_LOCATIONS)."
        )
        yield Finding(("locations",), detail)
    for index, location in enumerate(raw["locations"]):
        if isinstance(location, dict) and not _states(location, _GEOGRAPHIC):
            yield Finding(("locations", index), "Needs lat and lon, since travel is on roads.")


def build_network(request: Fields) -> Network:
    locations = request["locations"]
    geographic = any(place.get("lat") is not None for place in locations)
    first, second = _GEOGRAPHIC if geographic else _PLANAR
    points = [
        (nan, nan) if place.get(first) is None else (place[first], place[second])
        for place in locations
    ]
    coordinates = np.array(points, np.float64)
    return Network(
        location_ids=tuple(place["id"] for place in locations),
        coordinates=None if np.isnan(coordinates).all() else coordinates,
        geographic=geographic,
        matrices=request.get("matrices") or {},
        units=request.get("units", Units()),
        rounding=Rounding(request["distance_rounding"]),
        rounding_scale=request["distance_scale"],
    )


def _states(location: Any, axes: tuple[str, str]) -> bool:
    return isinstance(location, dict) and (
        location.get(axes[0]) is not None or location.get(axes[1]) is not None
    )
