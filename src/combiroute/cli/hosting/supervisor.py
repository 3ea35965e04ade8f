"""Keeps the processes behind `serve` running, and ends them in order."""

import logging
import os
import signal
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from combiroute.cli.console.exits import CommandError
from combiroute.worker.lifetime import describe_exit, die_with

logger = logging.getLogger(__name__)

_POLL_SECONDS = 0.05
_FIRST_DELAY_SECONDS = 0.1
_LONGEST_DELAY_SECONDS = 5.0
# A child that lasted this long is not in a crash loop, and is restarted at once.
_STEADY_SECONDS = 5.0


@dataclass
class Child:
    name: str
    command: Sequence[str]
    environment: Mapping[str, str] | None = None
    descriptors: Sequence[int] = ()
    patience_seconds: float = 10.0
    stops_last: bool = False
    hint: str = ""


class _Running:
    def __init__(self, child: Child) -> None:
        self.child = child
        self._delay = 0.0
        self._start()

    def _start(self) -> None:
        parent = os.getpid()
        self.process = subprocess.Popen(
            self.child.command,
            env=self.child.environment,
            pass_fds=self.child.descriptors,
            stdin=subprocess.DEVNULL,
            # Ctrl-C must reach only the supervisor, or the store would stop before the worker.
            start_new_session=True,
            preexec_fn=lambda: die_with(parent),
        )
        self._started_at = time.monotonic()
        self._restart_at: float | None = None
        logger.info("Started", extra={"child": self.child.name, "child_pid": self.process.pid})

    def revive(self) -> None:
        if (code := self.process.poll()) is None:
            return
        now = time.monotonic()
        if self._restart_at is None:
            self._kill_group()
            longer = min(max(2 * self._delay, _FIRST_DELAY_SECONDS), _LONGEST_DELAY_SECONDS)
            self._delay = 0.0 if now - self._started_at > _STEADY_SECONDS else longer
            self._restart_at = now + self._delay
            logger.warning("The %s %s.%s", self.child.name, describe_exit(code), self.child.hint)
        if now >= self._restart_at:
            self._start()

    def await_end(self) -> None:
        if self.process.poll() is None:
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(self.child.patience_seconds)
            self._kill_group()
            self.process.wait()

    def _kill_group(self) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGKILL)


class Supervisor:
    """Leaving the `with` block stops the children."""

    def __init__(self) -> None:
        self._running: list[_Running] = []
        self.stopping = False

    def __enter__(self) -> Self:
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            # nohup asks for SIGHUP to be ignored.
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, lambda *_: setattr(self, "stopping", True))
        return self

    def __exit__(self, *_: object) -> None:
        for last in (False, True):
            group = [running for running in self._running if running.child.stops_last == last]
            for running in group:
                running.process.terminate()
            for running in group:
                running.await_end()

    def start(self, child: Child) -> None:
        self._running.append(_Running(child))

    def wait_for(self, condition: Callable[[], bool]) -> bool:
        """For starting up, when a child that gives up would do so again. False if told to stop."""
        while not self.stopping and not condition():
            for running in self._running:
                if (code := running.process.poll()) and code > 0:
                    child = running.child
                    raise CommandError(f"The {child.name} {describe_exit(code)}.{child.hint}")
                running.revive()
            time.sleep(_POLL_SECONDS)
        return not self.stopping

    def run(self) -> None:
        while not self.stopping:
            for running in self._running:
                running.revive()
            time.sleep(_POLL_SECONDS)
