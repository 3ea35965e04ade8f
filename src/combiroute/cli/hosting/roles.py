"""What the commands that run a service share."""

import ipaddress
import os
import socket
from collections.abc import Callable
from typing import Any, TypeVar

import click

from combiroute.cli.console.exits import BadInputError, CommandError
from combiroute.jobs.cores import usable_cores
from combiroute.jobs.logs import configure_logging
from combiroute.jobs.redis_url import read_redis_url
from combiroute.jobs.settings import PREFIX, Settings, SettingsError

Command = TypeVar("Command", bound=Callable[..., Any])


def address_options(command: Command) -> Command:
    host = click.option("--host", default="127.0.0.1", show_default=True, help="Address to bind.")
    port = click.option(
        "--port",
        type=click.IntRange(0, 65535),
        default=8000,
        show_default=True,
        help="Port to bind; 0 takes a free one.",
    )
    return host(port(command))


def read_role_settings(*, needs_redis: bool) -> Settings:
    """Also starts the JSON log."""
    try:
        settings = Settings.from_environment()
        if needs_redis or settings.redis_url:
            read_redis_url(settings.redis_url)
    except SettingsError as error:
        raise BadInputError(str(error)) from None
    configure_logging(settings.log_level)
    return settings


def default_concurrency(settings: Settings) -> int:
    """At least two, so that one long job does not hold up every other."""
    return max(2, usable_cores() // settings.default_threads)


def listen(host: str, port: int, settings: Settings) -> socket.socket:
    try:
        family, *_, address = socket.getaddrinfo(host or "0.0.0.0", port, type=socket.SOCK_STREAM)[
            0
        ]
    except (OSError, UnicodeError):
        raise BadInputError(f"--host {host!r} is neither an address nor a known name.") from None
    protected = settings.api_keys or settings.allow_unauthenticated
    if not protected and not ipaddress.ip_address(address[0]).is_loopback:
        raise BadInputError(
            f"Refusing to listen on {address[0]} without API keys. Set {PREFIX}API_KEYS, or "
            f"{PREFIX}ALLOW_UNAUTHENTICATED=true if something else keeps strangers out."
        )
    try:
        return socket.create_server(address, family=family, backlog=2048)
    except OSError as error:
        reason = os.strerror(error.errno or 0).lower()
        raise CommandError(
            f"Cannot listen on {address[0]} port {port}: {reason}. Try another --port or --host."
        ) from None


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
