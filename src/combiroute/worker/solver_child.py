"""The parent's handle on one solver process. None of its methods can be held up by the child."""

import os
import signal
import subprocess
import threading
from concurrent.futures import Future
from contextlib import suppress
from multiprocessing import Pipe
from queue import Empty, SimpleQueue

from combiroute.worker.lifetime import python_command
from combiroute.worker.messages import Exited, Order, Report, Stop

# A job's threads are the solver's own. BLAS would add one for each core of the machine.
_ONE_BLAS_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


class SolverChild:
    def __init__(self, memory_mb: int) -> None:
        self._channel, far_end = Pipe()
        self._inbox: SimpleQueue[Report] = SimpleQueue()
        self._outbox: SimpleQueue[Order | Stop | None] = SimpleQueue()
        self._killing = threading.Lock()
        self._killed = False
        self._reader = threading.Thread(target=self._read, daemon=True)
        started: Future[subprocess.Popen[bytes]] = Future()
        with far_end:
            arguments = far_end.fileno(), memory_mb, started
            threading.Thread(target=self._keep, args=arguments, daemon=True).start()
            self._process = started.result()

    @property
    def pid(self) -> int:
        return self._process.pid

    @property
    def alive(self) -> bool:
        return not self._killed and self._process.poll() is None

    def send(self, message: Order | Stop) -> None:
        self._outbox.put(message)

    def receive(self, seconds: float) -> Report | None:
        try:
            return self._inbox.get(timeout=seconds)
        except Empty:
            # A forked child of the solver may hold the channel open after the solver has died.
            return None if self.alive else Exited()

    def has_more(self) -> bool:
        return not self._inbox.empty()

    def kill(self) -> int:
        """Ends the process with all that it forked, and gives its exit code."""
        with self._killing:
            if not self._killed:
                self._killed = True
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(self.pid, signal.SIGKILL)
                self._outbox.put(None)
            return self._process.wait()

    def _keep(self, far_end: int, memory_mb: int, started: Future[subprocess.Popen[bytes]]) -> None:
        """A child dies with the thread that started it, so this one lasts as long as the child."""
        try:
            process = _start(far_end, memory_mb)
        except Exception as error:
            started.set_exception(error)
            return
        self._reader.start()
        started.set_result(process)
        self._write()

    def _read(self) -> None:
        with suppress(EOFError, OSError):
            while True:
                self._inbox.put(self._channel.recv())
        self._inbox.put(Exited())

    def _write(self) -> None:
        with suppress(OSError):
            while (message := self._outbox.get()) is not None:
                self._channel.send(message)
                del message  # A request can be large, and the next may be long in coming.
        self._reader.join()
        self._channel.close()


def _start(channel: int, memory_mb: int) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        python_command("combiroute.worker.solver_main", os.getpid(), channel, memory_mb),
        pass_fds=[channel],
        stdin=subprocess.DEVNULL,
        # CBC prints here even when it is told to be quiet.
        stdout=subprocess.DEVNULL,
        env=os.environ | _ONE_BLAS_THREAD,
        # Its own group can be killed as one, and a terminal's Ctrl-C reaches only the parent.
        start_new_session=True,
    )
