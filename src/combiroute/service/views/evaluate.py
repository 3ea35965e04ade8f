"""Checking a plan that the client made."""

from flask import Response

from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.schemas.answers import EvaluationSchema
from combiroute.schemas.request import PlanToEvaluateSchema, load_plan_to_evaluate
from combiroute.schemas.result import dump_evaluation
from combiroute.service import examples
from combiroute.service.context import service
from combiroute.service.http.blueprint import Blueprint
from combiroute.service.http.bodies import json_body_doc, read_json_body
from combiroute.service.http.errors import problems
from combiroute.service.http.responses import json_response

blueprint = Blueprint("evaluate", __name__, description="Checks a plan, without a job.")


@blueprint.route("/v1/evaluate", methods=["POST"])
@blueprint.doc(
    operationId="evaluatePlan",
    requestBody=json_body_doc(PlanToEvaluateSchema, examples.PLAN_TO_EVALUATE),
    responses=problems(400, 413, 415, 422),
)
@blueprint.response(200, EvaluationSchema, example=examples.EVALUATION)
def evaluate_plan() -> Response:
    """Check a plan against every rule

    A plan that breaks rules is still a 200, with its `violations`.
    """
    _, (request, plan) = read_json_body(lambda data: load_plan_to_evaluate(data, service().limits))
    return json_response(dump_evaluation(request, evaluate(request.problem, plan)))
