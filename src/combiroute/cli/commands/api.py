"""`combiroute api`: the HTTP service under gunicorn."""

import gc
import logging
import os
from typing import Any

import click
from flask import Flask
from gunicorn.app.base import BaseApplication
from gunicorn.glogging import Logger

from combiroute.cli.hosting.http_worker import HttpWorker, connection_limit
from combiroute.cli.hosting.roles import address_options, listen, read_role_settings, url_of
from combiroute.jobs.settings import Settings
from combiroute.service.app import create_app
from combiroute.worker.lifetime import die_with

logger = logging.getLogger("combiroute.api")


@click.command()
@address_options
@click.option("--fd", type=int, hidden=True, help="A socket that `serve` has already bound.")
def api(host: str, port: int, fd: int | None) -> None:
    """Run the HTTP API alone, on COMBIROUTE_REDIS_URL."""
    settings = read_role_settings(needs_redis=True)
    if fd is None:
        listener = listen(host, port, settings)
        logger.info("Listening", extra={"url": url_of(listener)})
        fd = listener.detach()
    # It is among the settings now. gunicorn would answer 500 to any path without it.
    os.environ.pop("SCRIPT_NAME", None)
    # Reading a large request makes many objects and little garbage.
    gc.set_threshold(50_000)
    Gunicorn(create_app(settings), settings, fd).run()


class _RootLogger(Logger):  # type: ignore[misc]
    """Leaves gunicorn's messages to the JSON handler."""

    def setup(self, _config: object) -> None:
        self.error_log.propagate = True


class Gunicorn(BaseApplication):  # type: ignore[misc]
    """Unlike the gunicorn command, this reads and imports nothing from the working folder."""

    def __init__(self, app: Flask, settings: Settings, descriptor: int) -> None:
        self._app = app
        master = os.getpid()
        self._options: dict[str, Any] = {
            "bind": f"fd://{descriptor}",
            "worker_class": HttpWorker,
            "worker_connections": connection_limit(settings.api_threads),
            "workers": settings.api_processes,
            "threads": settings.api_threads,
            # Longer than a load balancer keeps an idle connection, so that it closes first.
            "keepalive": 75,
            # Long enough for a long poll to end.
            "graceful_timeout": 28,
            "control_socket_disable": True,
            "logger_class": _RootLogger,
            # Orphans would keep the port.
            "post_fork": lambda _arbiter, _worker: die_with(master),
        }
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            self.cfg.set(name, value)

    def load(self) -> Flask:
        return self._app


if __name__ == "__main__":
    api()
