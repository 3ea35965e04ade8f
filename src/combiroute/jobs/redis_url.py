"""Reads COMBIROUTE_REDIS_URL, and refuses now what redis-py would trip over on first use."""

import re
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

import redis
from redis.connection import URL_QUERY_ARGUMENT_PARSERS, parse_url

from combiroute.jobs.settings import PREFIX, SettingsError

_VARIABLE = f"{PREFIX}REDIS_URL"
_SENTINEL_URL = re.compile(r"(rediss?)\+sentinel://([^/?]*@)?([^/?@]+)/([^/?]+)(/\d*)?(\?.*)?")
_SENTINEL_PORT = 26379
# redis-py passes any other option on as text, where it needs an object or a flag.
_TEXT_OPTIONS = re.compile(r"host|port|username|password|client_name|(ssl|lib|encoding).*")
_FILE_OPTIONS = ("ssl_ca_certs", "ssl_ca_path", "ssl_certfile", "ssl_keyfile")


class RedisUrl(NamedTuple):
    """Each set of options is for a `connection_class`. `service` is the Sentinels' name for it."""

    connection_class: type[Any]
    options: dict[str, Any]
    sentinels: tuple[dict[str, Any], ...] = ()
    service: str = ""


def read_redis_url(url: str | None) -> RedisUrl:
    if not url:
        raise SettingsError(f"{_VARIABLE} is not set. Try redis://localhost:6379/0.")
    try:
        found = _with_sentinels(url) if "+" in url.partition(":")[0] else _direct(url)
    except ValueError:
        # The parser's own message may quote part of the password.
        form = "redis+sentinel://host:26379,host:26379/name/0" if "+sentinel:" in url else "a URL"
        raise SettingsError(f"{_VARIABLE} is not valid as {form}.") from None
    for name, value in found.options.items():
        if fault := _fault(found.connection_class, name, value):
            # An unescaped ? in a password makes the rest of it look like an option.
            shown = "" if "@" in url.partition("?")[2] else f" {name!r}"
            raise SettingsError(f"The option{shown} in {_VARIABLE} {fault}")
    return found


def _direct(url: str) -> RedisUrl:
    options = parse_url(url)  # type: ignore[no-untyped-call]
    # The threads are the limit. A lower one would turn further long polls into 503s.
    options.pop("max_connections", None)
    return RedisUrl(options.pop("connection_class", redis.Connection), options)


def _with_sentinels(url: str) -> RedisUrl:
    if not (match := _SENTINEL_URL.fullmatch(url)):
        raise ValueError
    scheme, login, hosts, service, database, query = match.groups("")
    connection_class, options, *_ = _direct(f"{scheme}://{login}primary{database}{query}")
    shared = {name: value for name, value in options.items() if name.startswith("ssl_")}
    for name in ("username", "password"):
        shared[name] = options.pop(f"sentinel_{name}", None)
    places = [urlsplit(f"//{host}") for host in hosts.split(",")]
    if not all(place.hostname for place in places):
        raise ValueError
    sentinels = (
        shared | {"host": place.hostname, "port": place.port or _SENTINEL_PORT} for place in places
    )
    return RedisUrl(connection_class, options, tuple(sentinels), unquote(service))


def _fault(connection_class: type[Any], name: str, value: Any) -> str | None:
    hint = " For TLS, begin the URL with rediss://." if name.startswith("ssl") else ""
    unknown = f"is not one that this kind of URL takes.{hint}"
    if name not in (*URL_QUERY_ARGUMENT_PARSERS, "path") and not _TEXT_OPTIONS.fullmatch(name):
        return unknown
    try:
        connection_class(**{name: value})
    except TypeError:
        return unknown
    except (redis.RedisError, ValueError):
        return "has a value that it does not take."
    if name in _FILE_OPTIONS and not Path(value).exists():
        return "names a file that does not exist."
    if (name.endswith("timeout") and isinstance(value, float) and not 0 < value < 1e9) or (
        name == "db" and value < 0
    ):
        return "is out of range."
    return None
