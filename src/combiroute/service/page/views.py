"""Serves the page and its files, none of which needs an API key."""

import re
from functools import cache
from urllib.parse import urlsplit

from flask import Blueprint, Response, render_template

from combiroute.formats.exports.writers import XLSX
from combiroute.formats.tables.template import template_workbook
from combiroute.service.context import service

blueprint = Blueprint(
    "page", __name__, static_folder="static", static_url_path="/page", template_folder="templates"
)

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "img-src {images}; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'"
)
_template_workbook = cache(template_workbook)


@blueprint.get("/")
def index() -> Response:
    settings = service().settings
    tiles = _tile_origin(settings.tile_url)
    page = render_template(
        "index.html",
        tile_url=settings.tile_url if tiles else "",
        tile_attribution=settings.tile_attribution or "",
        longest_time_limit=settings.max_time_limit_seconds,
        has_roads=bool(settings.road_profiles),
        has_streets=bool(settings.map_url),
    )
    policy = _POLICY.format(images=f"'self' {tiles}".strip())
    return Response(page, headers={"Content-Security-Policy": policy})


@blueprint.get("/page/template.xlsx")
def template() -> Response:
    disposition = 'attachment; filename="combiroute-template.xlsx"'
    return Response(
        _template_workbook(), mimetype=XLSX, headers={"Content-Disposition": disposition}
    )


@blueprint.after_request
def _protect(response: Response) -> Response:
    response.headers["X-Content-Type-Options"] = "nosniff"
    # Tile servers ask which site is calling. They need not know which job is open.
    response.headers["Referrer-Policy"] = "strict-origin"
    return response


def _tile_origin(url: str | None) -> str:
    """The source that the policy must allow, with `{s}` for any subdomain."""
    if url and url.startswith("/") and not url.startswith("//"):
        return "'self'"
    parts = urlsplit(url or "")
    origin = f"{parts.scheme}://{parts.netloc.replace('{s}', '*')}"
    return origin if re.fullmatch(r"https?://[\w.*:-]+", origin, re.ASCII) else ""
