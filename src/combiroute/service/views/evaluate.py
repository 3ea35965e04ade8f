"""Checking a plan that the client made."""

from dataclasses import replace
from typing import Any

import orjson
from flask import Response, abort
from marshmallow import EXCLUDE, Schema, fields

from combiroute.roads.errors import RouterError
from combiroute.roads.plans import evaluation_of
from combiroute.roads.routers.directory import Routers
from combiroute.roads.routers.memory import Memory
from combiroute.schemas.answers import EvaluationSchema
from combiroute.schemas.request import PlanToEvaluateSchema, load_plan_to_evaluate
from combiroute.service import examples
from combiroute.service.context import service
from combiroute.service.http.blueprint import Blueprint
from combiroute.service.http.bodies import json_body_doc, read_json_body
from combiroute.service.http.errors import problems
from combiroute.service.http.responses import json_response
from combiroute.service.views.export import asked_format, file_response

blueprint = Blueprint("evaluate", __name__, description="Checks a plan, without a job.")
_memory = Memory()


class RoadOptionsSchema(Schema):
    class Meta:
        unknown = EXCLUDE

    geometry = fields.Boolean(
        load_default=True, metadata={"description": "On roads, whether routes get their geometry."}
    )
    cached = fields.Boolean(
        load_default=False,
        metadata={"description": "On roads, lets the router's answers be up to five minutes old."},
    )


@blueprint.route("/v1/evaluate", methods=["POST"])
@blueprint.doc(
    operationId="evaluatePlan",
    requestBody=json_body_doc(PlanToEvaluateSchema, examples.PLAN_TO_EVALUATE),
    responses=problems(400, 413, 415, 422, 503),
)
@blueprint.arguments(RoadOptionsSchema, location="query")
@blueprint.response(200, EvaluationSchema, example=examples.EVALUATION)
def evaluate_plan(query: dict[str, Any]) -> Response:
    """Check a plan against every rule

    A plan that breaks rules is still a 200, with its `violations`. With `?format=`, as in
    `exportResult`, the answer is a file.
    """
    name = asked_format()
    text, (request, plan) = read_json_body(
        lambda data: load_plan_to_evaluate(data, service().limits)
    )
    routers = Routers.of(service().settings).hurried()
    if query["cached"]:
        routers = replace(routers, memory=_memory)
    try:
        answer = evaluation_of(request, plan, routers, geometry=query["geometry"])
    except RouterError as error:
        abort(503, str(error))
    if name == "json":
        return json_response(answer)
    problem = orjson.dumps(orjson.loads(text)["problem"])
    return file_response("evaluated", name, problem, orjson.dumps(answer))
