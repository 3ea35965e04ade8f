"""Probes for load balancers and orchestrators. They need no key."""

from flask import Response
from marshmallow import fields

from combiroute.schemas.answers import Answer, member
from combiroute.service.context import service
from combiroute.service.http.blueprint import Blueprint
from combiroute.service.http.responses import json_response

_OK = {"status": "ok"}

blueprint = Blueprint("health", __name__, description="Probes, open to all.")


class HealthSchema(Answer):
    status = member(fields.String)


@blueprint.route("/healthz")
@blueprint.doc(operationId="getLiveness", security=[])
@blueprint.response(200, HealthSchema, example=_OK)
def healthz() -> Response:
    """Is this process alive?"""
    return json_response(_OK)


@blueprint.route("/readyz")
@blueprint.doc(operationId="getReadiness", security=[], responses={"503": "Problem503"})
@blueprint.response(200, HealthSchema, example=_OK)
def readyz() -> Response:
    """Does Redis answer, as the primary?"""
    service().store.ping()
    return json_response(_OK)
