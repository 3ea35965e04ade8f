"""Runs a function in a forked child, so that CBC can crash, hang or print without harm."""

import ctypes
import gc
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from typing import Any, Generic, NamedTuple, NoReturn, Self, TypeVar

Message = TypeVar("Message")

_PR_SET_PDEATHSIG = 1
_POLL_SECONDS = 0.02
# Looked up here because the loader's lock may belong to another thread at the moment of a fork.
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None


class _End(NamedTuple):
    failure: str | None


class Child(Generic[Message]):
    """Calls `work(send)` on a copy of this process. Leaving the `with` block kills it.

    Linux ties the child's life to the thread that made it, so that thread must stay in the block.
    `failure` says why the work ended early, if it raised or crashed.
    """

    def __init__(self, work: Callable[[Callable[[Message], None]], None]) -> None:
        self.failure: str | None = None
        self._reader, writer = Pipe(duplex=False)
        parent = os.getpid()
        self.pid = os.fork()
        if self.pid == 0:
            self._reader.close()
            _run(work, writer, parent)
        writer.close()
        self._killed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()
        with suppress(ChildProcessError):
            os.waitpid(self.pid, 0)
        self._reader.close()

    def messages(self, deadline: float, stop: threading.Event | None = None) -> Iterator[Message]:
        """What the child sends, until it ends, `stop` is set or `time.monotonic` is `deadline`."""
        while (left := deadline - time.monotonic()) > 0 and not (stop and stop.is_set()):
            if not self._reader.poll(min(left, _POLL_SECONDS)):
                continue
            try:
                message = self._reader.recv()
            except (EOFError, OSError):
                message = _End(None if self._killed else "its process died")
            if isinstance(message, _End):
                self.failure = message.failure
                return
            yield message

    def pause(self) -> None:
        self._signal(signal.SIGSTOP)

    def resume(self) -> None:
        self._signal(signal.SIGCONT)

    def kill(self) -> None:
        self._killed = True
        self._signal(signal.SIGKILL)

    def _signal(self, number: int) -> None:
        with suppress(ProcessLookupError):
            os.kill(self.pid, number)


def _run(
    work: Callable[[Callable[[Any], None]], None], writer: Connection, parent: int
) -> NoReturn:
    try:
        _detach(parent)
        work(writer.send)
        writer.send(_End(None))
    except Exception as error:
        writer.send(_End(f"{type(error).__name__}: {error}"))
    finally:
        # Returning would run the parent's remaining code and exit handlers a second time.
        os._exit(0)


def _detach(parent: int) -> None:
    # The parent's garbage is not ours to finalise.
    gc.freeze()
    signal.set_wakeup_fd(-1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    # CBC logs to standard output whatever it is told.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    if _prctl is not None:
        _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    else:
        threading.Thread(target=_exit_when_orphaned, args=(parent,), daemon=True).start()
    if os.getppid() != parent:
        os._exit(0)


def _exit_when_orphaned(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(0)
