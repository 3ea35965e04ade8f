"""`combiroute serve`: the whole service on one machine."""

import os
import socket
from collections.abc import Mapping
from contextlib import ExitStack, closing
from dataclasses import replace
from http.client import HTTPConnection, HTTPException
from pathlib import Path

import click

from combiroute.cli.console.terminal import note
from combiroute.cli.hosting.embedded_store import default_data_directory, embedded_store
from combiroute.cli.hosting.map_graphs import MapGraphs
from combiroute.cli.hosting.map_server import map_option
from combiroute.cli.hosting.roles import (
    address_options,
    default_concurrency,
    listen,
    read_role_settings,
    url_of,
)
from combiroute.cli.hosting.supervisor import Child, Supervisor
from combiroute.jobs.errors import StoreUnavailableError
from combiroute.jobs.settings import PREFIX
from combiroute.jobs.store import JobStore
from combiroute.worker.lifetime import python_command


@click.command()
@address_options
@click.option(
    "--data-dir",
    type=click.Path(file_okay=False, path_type=Path),
    help="Where the embedded store keeps jobs.  [default: ~/.local/share/combiroute]",
)
@click.option(
    "--workers",
    type=click.IntRange(0, 1024),
    help="Jobs solved at once.  [default: cores / COMBIROUTE_THREADS, at least 2]",
)
@map_option
def serve(
    host: str, port: int, data_dir: Path | None, workers: int | None, map_file: Path | None
) -> None:
    """Run the API, workers and, unless COMBIROUTE_REDIS_URL is set, an embedded store."""
    settings = read_role_settings(needs_redis=False)
    workers = default_concurrency(settings) if workers is None else workers
    with ExitStack() as stack:
        listener = stack.enter_context(listen(host, port, settings))
        server, url = None, settings.redis_url
        if url is None:
            directory = data_dir or default_data_directory()
            server, url = stack.enter_context(embedded_store(directory, settings.fsync))
        store = JobStore(replace(settings, redis_url=url))
        environment, backends = os.environ | {f"{PREFIX}REDIS_URL": url}, [server] if server else []
        if map_file:
            # Built here, so that its progress and its faults are told in plain words.
            MapGraphs(map_file, settings).graph("car", note)
            roads = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
            environment[f"{PREFIX}MAP_URL"] = url_of(roads)
            backends.append(_map_server(map_file, roads.fileno()))
        supervisor = stack.enter_context(Supervisor())
        for child in backends:
            supervisor.start(child)
        if server and not supervisor.wait_for(lambda: _has_workers(store, 0)):
            return
        for child in _roles(listener, workers, environment):
            supervisor.start(child)
        click.echo(f"Combiroute is starting on {url_of(listener)}")
        if supervisor.wait_for(lambda: _has_workers(store, min(workers, 1)) and _answers(listener)):
            click.echo(f"Combiroute is ready on {url_of(listener)} (Ctrl-C stops it)")
        supervisor.run()


def _roles(listener: socket.socket, workers: int, environment: Mapping[str, str]) -> list[Child]:
    # The supervisor keeps the socket, so that while the API restarts, clients wait and do not fail.
    descriptor = listener.fileno()
    api = python_command("combiroute.cli.commands.api", "--fd", descriptor)
    worker = python_command("combiroute.cli.commands.worker", "--concurrency", workers)
    roles = [Child("API", api, environment, [descriptor], patience_seconds=2.0)]
    return [*roles, Child("worker", worker, environment)] if workers else roles


def _map_server(map_file: Path, descriptor: int) -> Child:
    command = python_command("combiroute.cli.commands.map", map_file.absolute(), "--fd", descriptor)
    # A job that is handed back at shutdown still asks for its geometry.
    return Child("map server", command, descriptors=[descriptor], stops_last=True)


def _has_workers(store: JobStore, count: int) -> bool:
    """With a count of 0, whether the store answers."""
    try:
        return store.metrics().workers_alive >= count
    except StoreUnavailableError:
        return False


def _answers(listener: socket.socket) -> bool:
    host, port = listener.getsockname()[:2]
    with closing(HTTPConnection(host, port, timeout=0.5)) as connection:
        try:
            connection.request("GET", "/healthz")
            connection.getresponse().read()
        except (OSError, HTTPException):
            return False
    return True
