"""The Flask application. `python -m combiroute.service.app` prints its OpenAPI document."""

from collections.abc import Callable
from typing import Any

import orjson
import yaml
from flask import Flask

from combiroute.jobs.settings import Settings
from combiroute.service.context import Service
from combiroute.service.http.access import guard
from combiroute.service.http.bodies import drain_refused_body
from combiroute.service.http.cors import allow_origins
from combiroute.service.http.errors import handle_errors
from combiroute.service.http.prefix import under_prefix
from combiroute.service.http.request_log import log_requests
from combiroute.service.openapi import create_api
from combiroute.service.page import views as page
from combiroute.service.views import convert, docs, evaluate, health, jobs, metrics, streets, vroom

# In the order of the OpenAPI document.
_DOCUMENTED = (
    jobs.blueprint,
    evaluate.blueprint,
    convert.blueprint,
    streets.blueprint,
    health.blueprint,
    metrics.blueprint,
)


class _App(Flask):
    def ensure_sync(self, func: Callable[..., Any]) -> Callable[..., Any]:
        """Nothing here is async, and asking anew for each hook and decorator slows every poll."""
        return func


def create_app(settings: Settings) -> Flask:
    app = _App(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = settings.max_body_bytes
    app.url_map.merge_slashes = False
    app.extensions["combiroute"] = Service.of(settings)
    log_requests(app)  # First, so that even a refusal has a request id.
    allow_origins(app, settings)
    guard(app, settings)
    handle_errors(app)
    app.after_request(drain_refused_body)
    app.register_blueprint(docs.blueprint)
    api = create_api(app)
    for blueprint in _DOCUMENTED:
        api.register_blueprint(blueprint)
    app.register_blueprint(vroom.blueprint)
    app.register_blueprint(page.blueprint)
    app.wsgi_app = under_prefix(app.wsgi_app, settings.path_prefix)  # type: ignore[method-assign, assignment]
    return app


def openapi_yaml() -> str:
    app = create_app(Settings(redis_url="redis://localhost"))  # Never connected to.
    document = orjson.loads(app.test_client().get("/openapi.json").data)
    return yaml.safe_dump(document, sort_keys=False, allow_unicode=True, width=100)


if __name__ == "__main__":
    print(openapi_yaml(), end="")
