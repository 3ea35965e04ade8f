"""One profile's `osrm-routed`: built and started when first asked for, and restarted if it dies."""

import re
import subprocess
import threading
from typing import NamedTuple

from combiroute.cli.console.exits import CommandError
from combiroute.cli.hosting.map_graphs import MapGraphs, Say
from combiroute.roads.routers.connection import BUILDING
from combiroute.roads.routers.osrm import MapOsrm
from combiroute.worker.lifetime import describe_exit

_RESTART_SECONDS = 0.5
# Spares a caller the pause before its next try, if the graph is already built.
_START_SECONDS = 0.5


class Absence(NamedTuple):
    """Why something cannot be served, as an HTTP status and in the shape of OSRM's errors."""

    status: int
    code: str
    message: str


class Engine:
    def __init__(self, graphs: MapGraphs, profile: str, say: Say) -> None:
        self._graphs, self._profile, self._say = graphs, profile, say
        self._state: str | Absence = Absence(503, BUILDING, f"The {profile} graph is loading.")
        self._process: subprocess.Popen[str] | None = None
        self._begun, self._closed, self._settled = (
            threading.Lock(),
            threading.Event(),
            threading.Event(),
        )

    def start(self) -> None:
        if self._begun.acquire(blocking=False):
            threading.Thread(target=self._run, daemon=True).start()

    def address(self) -> str | Absence:
        self.start()
        self._settled.wait(_START_SECONDS)
        return self._state

    def close(self) -> None:
        self._closed.set()
        if self._process:
            self._process.kill()

    def _run(self) -> None:
        try:
            graph = self._graphs.graph(self._profile, self._report)
        except CommandError as error:
            self._say(error.message)
            # Clients see this message, so the cause, with its paths, is only in the log.
            message = "The graph could not be built; the log says why."
            self._state = Absence(424, "NoGraph", message)
            self._settled.set()
            return
        while not self._closed.is_set():
            fault = f"The {self._profile} router {self._serve(graph)}"
            self._state = Absence(503, "Restarting", "It is being started again.")
            if not self._closed.wait(_RESTART_SECONDS):
                self._say(f"{fault} It is started again.")

    def _report(self, text: str) -> None:
        self._state = Absence(503, BUILDING, f"The {self._profile} graph is being built.")
        self._say(text)

    def _serve(self, graph: object) -> str:
        """Gives how it ended."""
        limits = (
            "--max-table-size",
            2 * MapOsrm.table_side,
            "--max-viaroute-size",
            MapOsrm.route_points,
        )
        arguments = ("--ip", "127.0.0.1", "--port", 0, "--max-header-size", 2**16, *limits, graph)
        error = ""
        with self._graphs.programs.start("routed", *arguments, output=subprocess.PIPE) as process:
            self._process = process
            assert process.stdout
            for line in process.stdout:
                if listening := re.search(r"Listening on: ([\d.:]+)", line):
                    self._state = listening[1]
                    self._settled.set()
                elif "[error]" in line:
                    error = f" It said: {line.partition('[error]')[2].strip()}"
        return f"{describe_exit(process.returncode)}.{error}"
