"""A map's routers and streets behind one address: /PROFILE/... is OSRM's API, and /streets ours."""

import socket
import threading
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs

import click
import orjson
import urllib3

from combiroute.cli.console.terminal import note
from combiroute.cli.hosting.map_engine import Absence, Engine
from combiroute.cli.hosting.map_graphs import MapGraphs, Say
from combiroute.cli.hosting.roles import url_of
from combiroute.jobs.settings import MAP_PROFILES, Settings
from combiroute.roads.routers.connection import BUILDING
from combiroute.roads.streets import Streets

_IDLE_SECONDS = 120
_POLL_SECONDS = 0.05

map_option = click.option(
    "--map",
    "map_file",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    metavar="FILE.osm.pbf",
    help="Drive on the roads of this OpenStreetMap extract.",
)


class MapServer(ThreadingHTTPServer):
    def __init__(self, listener: socket.socket, graphs: MapGraphs, say: Say) -> None:
        super().__init__(listener.getsockname(), _Handler, bind_and_activate=False)
        self.socket.close()
        self.socket = listener
        self.engines = {profile: Engine(graphs, profile, say) for profile in MAP_PROFILES}
        self._graphs, self._say = graphs, say
        self._streets: Future[Streets] = Future()
        self._pool = urllib3.PoolManager(maxsize=16, retries=False)

    def read_streets(self) -> None:
        try:
            self._streets.set_result(self._graphs.streets())
        except Exception as error:
            self._say(f"Cannot read the streets: {error}")
            self._streets.set_exception(error)

    def answer(self, target: str) -> tuple[int, bytes] | Absence:
        path, _, query = target.partition("?")
        if path == "/streets":
            return self._streets_in(parse_qs(query).get("bbox", [""])[0])
        profile, _, rest = target.removeprefix("/").partition("/")
        if profile not in self.engines:
            return Absence(404, "InvalidUrl", f"The profiles are {', '.join(self.engines)}.")
        if isinstance(address := self.engines[profile].address(), Absence):
            return address
        if not rest:
            return 200, b'{"code":"Ok"}'
        try:
            response = self._pool.request("GET", f"http://{address}/{rest}", timeout=_IDLE_SECONDS)
        except urllib3.exceptions.HTTPError:
            return Absence(502, "NoAnswer", "osrm-routed did not answer.")
        return response.status, response.data

    def server_close(self) -> None:
        for engine in self.engines.values():
            engine.close()
        super().server_close()

    def _streets_in(self, box: str) -> tuple[int, bytes] | Absence:
        if not self._streets.done():
            return Absence(503, BUILDING, "The streets are being read.")
        if self._streets.exception():
            return Absence(424, "NoStreets", "The streets could not be read; the log says why.")
        try:
            west, south, east, north = map(float, box.split(","))
        except ValueError:
            return Absence(400, "InvalidQuery", "bbox must be west,south,east,north.")
        return 200, orjson.dumps(self._streets.result().within(west, south, east, north))


class _Handler(BaseHTTPRequestHandler):
    server: MapServer
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    timeout = _IDLE_SECONDS

    def handle(self) -> None:
        # A solver that is stopped leaves its calls unfinished.
        with suppress(ConnectionError):
            super().handle()

    def do_GET(self) -> None:
        answer = self.server.answer(self.path)
        if isinstance(answer, Absence):
            answer = answer.status, orjson.dumps({"code": answer.code, "message": answer.message})
        status, body = answer
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_: Any) -> None:
        """The URLs hold customers' coordinates."""


@contextmanager
def embedded_map(map_file: Path | None, settings: Settings) -> Iterator[Settings]:
    """Serves the map from this process, if there is one, and gives the settings that use it."""
    if map_file is None:
        yield settings
        return
    graphs = MapGraphs(map_file, settings)
    with MapServer(socket.create_server(("127.0.0.1", 0)), graphs, note) as server:
        threading.Thread(target=server.serve_forever, args=[_POLL_SECONDS], daemon=True).start()
        try:
            yield replace(settings, map_url=url_of(server.socket))
        finally:
            server.shutdown()


def put_on_roads(request: Any) -> None:
    """What --map implies for a request, which is plain data and not yet validated."""
    if not isinstance(request, dict):
        return
    if request.get("matrices") and request.get("travel") != "roads":
        note("The request has matrices, so they are used, and not the map.")
    else:
        request["travel"] = "roads"
