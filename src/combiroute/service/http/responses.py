"""JSON responses."""

from typing import Any

import orjson
from flask import Response

JSON = "application/json"


def json_response(data: Any, status: int = 200, content_type: str = JSON) -> Response:
    """Takes plain data, or JSON that is already encoded. `jsonify` would write `Infinity`."""
    body = data if isinstance(data, bytes) else orjson.dumps(data)
    return Response(body, status, content_type=content_type)
