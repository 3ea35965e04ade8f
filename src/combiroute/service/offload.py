"""Runs long work in a child process, where it cannot keep the interpreter from other requests."""

import gc
import os
import pickle
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from subprocess import PIPE, Popen
from typing import IO, Any, ParamSpec, TypeVar

from combiroute.jobs.logs import configure_logging

# Work on less input than this ends sooner than a child would start.
_LARGE_BYTES = 2**18
# Input unfolds to many times its size, so a process does one of each kind at a time.
_small_work, _large_work = threading.Lock(), threading.Lock()

Parameters = ParamSpec("Parameters")
T = TypeVar("T")


def offload(
    input_bytes: int,
    function: Callable[Parameters, T],
    *arguments: Parameters.args,
    **options: Parameters.kwargs,
) -> T:
    """Gives what `function` returns, or raises what it raises.

    It must be at the top level of a module and use nothing of the Flask request. Its arguments
    and its answer are pickled, which is cheapest for bytes.
    """
    if input_bytes < _LARGE_BYTES:
        with _small_work:
            return function(*arguments, **options)
    command = [sys.executable, "-P", "-c", f"import {__name__} as child; child.work_for_parent()"]
    with _large_work, Popen(command, stdin=PIPE, stdout=PIPE) as child:
        assert child.stdin and child.stdout
        _send(child.stdin, (function, arguments, options))
        try:
            answer: T
            answer, error = pickle.load(child.stdout)
        except (EOFError, pickle.UnpicklingError):
            raise ChildProcessError(f"The child process ended with {child.wait()}.") from None
    if error:
        raise error
    return answer


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        """An exception would be rebuilt by calling its class with its message, which few take."""
        if isinstance(value, Exception):
            return _rebuild, (type(value), value.args), vars(value)
        return NotImplemented


def _rebuild(kind: type[Exception], arguments: tuple[Any, ...]) -> Exception:
    return kind.__new__(kind, *arguments)


def _send(stream: IO[bytes], value: object) -> None:
    _Pickler(stream, pickle.HIGHEST_PROTOCOL).dump(value)
    stream.flush()


def _exit_with_parent() -> None:
    with suppress(OSError):
        os.read(sys.stdin.fileno(), 1)
    os._exit(0)


def work_for_parent() -> None:
    configure_logging()
    os.nice(5)
    # The process ends with its one piece of work, which makes many objects.
    gc.set_threshold(50_000)
    replies, sys.stdout = sys.stdout.buffer, sys.stderr
    function, arguments, options = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    try:
        _send(replies, (function(*arguments, **options), None))
    except Exception as error:
        error.add_note(traceback.format_exc())
        _send(replies, (None, error))
