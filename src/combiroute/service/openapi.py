"""The OpenAPI document."""

from importlib.metadata import version

import flask_smorest
from flask import Flask

from combiroute.service.http.errors import documented_problems

_DESCRIPTION = (
    "Plans routes for vehicles that deliver and collect, and proves how good the plan is. "
    "Submit a job, wait for it, and read its result. Clients must tolerate new fields in answers."
)
_BEARER = {
    "type": "http",
    "scheme": "bearer",
    "description": "One of `COMBIROUTE_API_KEYS`. Not needed where that is unset.",
}


class Api(flask_smorest.Api):  # type: ignore[misc]
    """Leaves errors, and their description, to `service.errors`."""

    DEFAULT_ERROR_RESPONSE_NAME = None

    def _register_error_handlers(self) -> None:
        pass


def create_api(app: Flask) -> Api:
    app.config["OPENAPI_URL_PREFIX"] = "/"
    api = Api(
        app,
        spec_kwargs={
            "title": "Combiroute",
            "version": version("combiroute"),
            "openapi_version": "3.1.0",
            "info": {"description": _DESCRIPTION, "license": {"name": "MIT", "identifier": "MIT"}},
            "security": [{"apiKey": []}, {}],
        },
    )
    api.spec.components.security_scheme("apiKey", _BEARER)
    for name, response in documented_problems().items():
        api.spec.components.response(name, response)
    return api
