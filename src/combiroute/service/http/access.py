"""Who may call: the holder of an API key or, without keys, anyone but a foreign web page."""

import hashlib
import hmac
from functools import lru_cache
from ipaddress import ip_address
from urllib.parse import urlsplit

from flask import Flask, abort, g, request

from combiroute.jobs.settings import Settings
from combiroute.jobs.store import ANONYMOUS, owner_of

_VROOM = "/vroom"
_NEEDS_KEY = ("/v1/", "/metrics", _VROOM)


def guard(app: Flask, settings: Settings) -> None:
    """Sets `g.owner`, under which the caller's jobs are stored."""
    if settings.api_keys:
        owners = {
            _digest(key.encode(errors="surrogateescape")): owner_of(key)
            for key in settings.api_keys
        }
        app.before_request(lambda: _check_key(owners))
    else:
        allowed = frozenset(_host_name(host) for host in settings.allowed_hosts) - {""}
        app.before_request(lambda: _check_site(allowed, settings))


def _is_probe(path: str) -> bool:
    """Probes have no key, and arrive under whatever name the platform chooses."""
    return path in ("/healthz", "/readyz") or (path.startswith(_VROOM) and path.endswith("/health"))


def _digest(key: bytes) -> bytes:
    """Digests are all of one length, so comparing them does not reveal a key's."""
    return hashlib.sha256(key).digest()


def _check_key(owners: dict[bytes, str]) -> None:
    if not request.path.startswith(_NEEDS_KEY) or _is_probe(request.path):
        return
    header = request.environ.get("HTTP_AUTHORIZATION", "")
    scheme, _, key = header.partition(" ")
    if scheme.lower() != "bearer":
        if not (header and request.path.startswith(_VROOM)):
            abort(401, "This service needs an API key, sent as Authorization: Bearer KEY.")
        # The clients of openrouteservice send the key alone.
        key = header
    offered = _digest(key.strip(" \t").encode("latin-1"))
    matches = [owner for known, owner in owners.items() if hmac.compare_digest(known, offered)]
    if not matches:
        abort(401, "The API key is not valid.")
    g.owner = matches[0]


def _check_site(allowed: frozenset[str], settings: Settings) -> None:
    g.owner = ANONYMOUS
    environ = request.environ
    host, origin = environ.get("HTTP_HOST", "localhost"), environ.get("HTTP_ORIGIN")
    if not _is_own_host(host, allowed) and not _is_probe(request.path):
        abort(403, "This Host is not allowed. List it in COMBIROUTE_ALLOWED_HOSTS, or use keys.")
    if origin is not None and not settings.allows_origin(origin):
        site = origin.partition("://")[2]
        if site.lower() != host.lower() and _host_name(site) not in allowed:
            abort(403, "A page from another origin may not use this service.")


@lru_cache(maxsize=64)
def _is_own_host(host: str, allowed: frozenset[str]) -> bool:
    """A foreign page can point its own name at this machine. It cannot do so with an address."""
    name = _host_name(host)
    try:
        ip_address(name)
    except ValueError:
        return name == "localhost" or name in allowed
    return True


def _host_name(host: str) -> str:
    try:
        return "" if "@" in host else urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""
