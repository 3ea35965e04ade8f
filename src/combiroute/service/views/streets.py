"""The streets of the service's map, for drawing under a plan."""

from typing import Any

from flask import Response, abort
from marshmallow import Schema, ValidationError, fields

from combiroute.roads.errors import RouterError
from combiroute.roads.routers.connection import Connection
from combiroute.roads.routers.directory import Routers
from combiroute.schemas.answers import Answer, member
from combiroute.service.context import service
from combiroute.service.http.blueprint import Blueprint
from combiroute.service.http.errors import problems
from combiroute.service.http.responses import json_response

blueprint = Blueprint("streets", __name__, description="The map that the service was started with.")


def _check_box(text: str) -> None:
    try:
        west, south, east, north = map(float, text.split(","))
    except ValueError:
        raise ValidationError("Must be four numbers: west,south,east,north.") from None
    if not (west <= east and south <= north):
        raise ValidationError("West may not be past east, nor south past north.")


class BoxSchema(Schema):
    bbox = fields.String(
        required=True,
        validate=_check_box,
        metadata={
            "description": "west,south,east,north in degrees.",
            "example": "8.6,49.3,8.8,49.5",
        },
    )


class StreetsSchema(Answer):
    attribution = member(fields.String, "Show it wherever the streets are drawn.")
    complete = member(fields.Boolean, "False if lesser streets were left out of so large a box.")
    streets = fields.Dict(
        keys=fields.String(),
        values=fields.List(fields.String()),
        required=True,
        metadata={"description": "Polylines of precision 5, under `major`, `minor` and `path`."},
    )


@blueprint.route("/v1/streets")
@blueprint.doc(operationId="getStreets", responses=problems(404, 422, 503))
@blueprint.arguments(BoxSchema, location="query")
@blueprint.response(200, StreetsSchema)
def get_streets(query: dict[str, Any]) -> Response:
    """Get the streets in a box"""
    settings = service().settings
    if not settings.map_url:
        abort(404, "This service has no map. Start it with --map FILE.osm.pbf.")
    box = ",".join(str(float(edge)) for edge in query["bbox"].split(",")).replace("+", "")
    connection = Connection("map's", settings.map_url, Routers.of(settings).hurried().patience)
    try:
        return json_response(connection.call("streets", f"bbox={box}"))
    except RouterError as error:
        abort(503, str(error))
