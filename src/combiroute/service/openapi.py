"""The OpenAPI document, and Swagger UI from its installed package."""

from importlib.metadata import version

import flask_smorest
from flask import Flask
from flask_swagger_ui import get_swaggerui_blueprint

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
    _serve_swagger_ui(app)
    return api


def _serve_swagger_ui(app: Flask) -> None:
    # By default it would send the document's address to an outside validator.
    config = {"app_name": "Combiroute API", "validatorUrl": None, "layout": "BaseLayout"}
    app.register_blueprint(get_swaggerui_blueprint("/docs", "/openapi.json", config))
    app.add_url_rule("/docs", "docs", app.view_functions["swagger_ui.show"])
