"""`combiroute map`: the routers and streets of one map, for an API and workers elsewhere."""

import logging
import signal
import socket
import sys
import threading
from dataclasses import replace
from pathlib import Path

import click

from combiroute.cli.hosting.map_graphs import MapGraphs
from combiroute.cli.hosting.map_server import MapServer
from combiroute.cli.hosting.roles import listen, read_role_settings, url_of

logger = logging.getLogger("combiroute.map")


@click.command("map")
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    help="Address to bind. No key is asked for, so keep it to a private network.",
)
@click.option("--port", type=click.IntRange(0, 65535), default=5000, show_default=True)
@click.option("--fd", type=int, hidden=True, help="A socket that `serve` has already bound.")
def serve_map(file: Path, host: str, port: int, fd: int | None) -> None:
    """Serve the roads of FILE.osm.pbf alone, for COMBIROUTE_MAP_URL."""
    settings = replace(read_role_settings(needs_redis=False), allow_unauthenticated=True)
    listener = listen(host, port, settings) if fd is None else socket.socket(fileno=fd)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: sys.exit())
    with MapServer(listener, MapGraphs(file, settings), logger.warning) as server:
        logger.info("Serving the map", extra={"url": url_of(listener)})
        server.engines["car"].start()
        threading.Thread(target=server.read_streets, daemon=True).start()
        server.serve_forever()


if __name__ == "__main__":
    serve_map()
