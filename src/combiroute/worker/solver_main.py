"""The solver process: warms up, then fills its parent's orders one at a time."""

import gc
import os
import resource
import signal
import sys
import threading
import traceback
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from queue import SimpleQueue

from combiroute.jobs.settings import PREFIX
from combiroute.worker.lifetime import die_with
from combiroute.worker.messages import Failed, Order, Ready, Report

Orders = SimpleQueue[tuple[Order, threading.Event]]

_LEAST_ROOM_BYTES = 64 * 2**20
_sending = threading.Lock()


def main(parent: int, descriptor: int, memory_mb: int) -> None:
    die_with(parent)
    # Loading Numba and reading a request make many objects and little garbage.
    gc.set_threshold(50_000)
    channel = Connection(descriptor)
    orders: Orders = SimpleQueue()
    threading.Thread(target=_listen, args=(channel, orders, memory_mb), daemon=True).start()
    try:
        # These take a while to load, and by now the process no longer outlives its parent.
        from combiroute.routing.solver import warm_up
        from combiroute.worker.solver_run import fill

        warm_up()
        _cap_memory(memory_mb)
        _send(channel, Ready())
        while True:
            fill(*orders.get(), partial(_send, channel))
    except MemoryError:
        failure = _out_of_memory(memory_mb)
    except Exception as error:
        detail = f"the solver raised {type(error).__name__}: {error}"
        failure = Failed("solver_crashed", detail, traceback.format_exc())
    _send(channel, failure)


def _listen(channel: Connection, orders: Orders, memory_mb: int) -> None:
    stop = threading.Event()
    try:
        while True:
            if isinstance(message := channel.recv(), Order):
                stop = threading.Event()
                orders.put((message, stop))
            else:
                stop.set()
            del message
    except MemoryError:
        _send(channel, _out_of_memory(memory_mb))
    finally:
        # Outside Linux, the end of the channel is the only sign that the parent is gone.
        os.killpg(os.getpid(), signal.SIGKILL)


def _send(channel: Connection, report: Report) -> None:
    with _sending:
        channel.send(report)


def _out_of_memory(memory_mb: int) -> Failed:
    limit = f"{memory_mb:,} MB ({PREFIX}SOLVER_MEMORY_MB)"
    return Failed("memory_limit", f"the solver needed more than its {limit}.")


def _cap_memory(megabytes: int) -> None:
    """Unlike a limit on address space, this one leaves out libraries and mere reservations."""
    _, hard = resource.getrlimit(resource.RLIMIT_DATA)
    ceiling = sys.maxsize if hard == resource.RLIM_INFINITY else hard
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_DATA, (min(megabytes * 2**20, ceiling), hard))
    # A cap that leaves no room for any job is better reported now than by every job.
    bytes(_LEAST_ROOM_BYTES)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
