"""Lets pages from the listed origins call the API from a browser."""

from flask import Flask, Response, request

from combiroute.jobs.settings import Settings

_EXPOSED = "Content-Disposition, Location, Retry-After, X-Request-Id"
_PREFLIGHT = {
    "Access-Control-Allow-Methods": "GET, POST, DELETE",
    "Access-Control-Allow-Headers": (
        "Authorization, Content-Encoding, Content-Type, Idempotency-Key, X-Request-Id"
    ),
    "Access-Control-Max-Age": "600",
}


def allow_origins(app: Flask, settings: Settings) -> None:
    """Goes before the check of keys, since a browser's preflight has none."""

    def answer_preflight() -> Response | None:
        asks = request.method == "OPTIONS" and "Access-Control-Request-Method" in request.headers
        if asks and settings.allows_origin(request.origin):
            return Response(status=204, headers=_PREFLIGHT)
        return None

    def permit(response: Response) -> Response:
        response.vary.add("Origin")
        if settings.allows_origin(request.origin):
            response.access_control_allow_origin = request.origin
            response.headers["Access-Control-Expose-Headers"] = _EXPOSED
        return response

    if settings.cors_origins:
        app.before_request(answer_preflight)
        app.after_request(permit)
