"""Swagger UI, from its installed package, and the OpenAPI document's own address."""

from importlib.resources import files

import orjson
from flask import Blueprint, Response, request

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<title>Combiroute API</title>
<link rel="stylesheet" href="{root}docs/index.css">
<link rel="stylesheet" href="{root}docs/swagger-ui.css">
<link rel="icon" href="{root}docs/favicon-32x32.png">
<div id="swagger-ui"></div>
<script src="{root}docs/swagger-ui-bundle.js"></script>
<script>
  // By default it would send the document's address to an outside validator.
  SwaggerUIBundle(
    {{url: "{root}openapi.json", dom_id: "#swagger-ui", deepLinking: true, validatorUrl: null}});
</script>
</html>
"""

blueprint = Blueprint(
    "docs", __name__, static_folder=str(files("flask_swagger_ui") / "dist"), static_url_path="/docs"
)


@blueprint.get("/docs")
@blueprint.get("/docs/")
@blueprint.get("/docs/index.html")
def index() -> str:
    """Its links are relative, so that it works under any prefix."""
    return _PAGE.format(root="./" if request.path == "/docs" else "../")


@blueprint.after_app_request
def name_the_server(response: Response) -> Response:
    """Without this, "Try it out" and generated clients would leave the prefix out."""
    if request.script_root and request.path == "/openapi.json" and response.status_code == 200:
        document = orjson.loads(response.data) | {"servers": [{"url": request.script_root}]}
        response.data = orjson.dumps(document)
    return response
