"""Serving under a path prefix, behind a proxy that may or may not take it off."""

import re
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.utils import redirect

from combiroute.jobs.settings import PATH_PREFIX


def under_prefix(app: WSGIApplication, prefix: str | None) -> WSGIApplication:
    """A path without the prefix is served too, as probes come straight to the process."""
    prefix = (prefix or "").rstrip("/")

    def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        # gunicorn has set it if a proxy on this machine sent it as a header.
        if not environ["SCRIPT_NAME"]:
            path = environ["PATH_INFO"]
            if prefix and f"{path}/".startswith(f"{prefix}/"):
                environ["PATH_INFO"] = path.removeprefix(prefix)
            environ["SCRIPT_NAME"] = _forwarded(environ) or prefix
        if not environ["PATH_INFO"]:
            # The page's links are relative. Flask's own redirect would guess the scheme and host.
            return redirect(f"{environ['SCRIPT_NAME']}/", 308)(environ, start_response)
        return app(environ, start_response)

    return serve


def _forwarded(environ: WSGIEnvironment) -> str:
    """Anyone may send this, as it changes only the links in the sender's own answer."""
    given: str = environ.get("HTTP_X_FORWARDED_PREFIX", "")
    return given.rstrip("/") if given and re.fullmatch(PATH_PREFIX, given) else ""
