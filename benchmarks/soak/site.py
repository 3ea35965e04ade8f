"""The deployment, and the faults that it is put through."""

import random
import signal
import socket
import threading
from contextlib import ExitStack, suppress
from http.client import HTTPException
from itertools import count, cycle

import psutil

from tests.support.deployment import Api, Worker
from tests.support.replication import Pair, Sentinel
from tests.support.stack import Client, free_port, wait_until

# A job that has not ended after this long counts as lost.
PATIENCE_SECONDS = 300
LEASE_SECONDS = 3


class Site(ExitStack):
    """Redis with a replica and a Sentinel, two API processes and some workers.

    Whatever is killed is started again.
    """

    def __init__(self, folder, workers, rng):
        super().__init__()
        try:
            self._start(folder, workers)
        except BaseException:
            self.close()
            raise
        self._rng = rng

    def _start(self, folder, workers):
        self._logs = (folder / f"{number}.log" for number in count())
        self._pair = self.enter_context(Pair(folder))
        # It acts only when told, so that a busy machine causes no failover of its own.
        self._sentinel = self.enter_context(Sentinel(folder, self._pair, down_after_ms=600_000))
        self.redis_url = self._sentinel.url
        self._settings = {"redis_url": self.redis_url, "lease_seconds": LEASE_SECONDS}
        self.all_workers = []
        self._workers = [self._start_worker() for _ in range(workers)]
        self._ports = [free_port(), free_port()]
        self._apis = [self._start_api(port) for port in self._ports]
        for worker in self._workers:
            worker.ready()

    def _start_worker(self):
        self.all_workers.append(self.enter_context(Worker(next(self._logs), **self._settings)))
        return self.all_workers[-1]

    def _start_api(self, port):
        return self.enter_context(Api(next(self._logs), port, api_processes=1, **self._settings))

    def _any_worker(self):
        def working():
            return [worker for worker in self._workers if "Worker ready" in worker.output()]

        return self._rng.choice(wait_until(working))

    def kill_solver(self):
        def solvers():
            return psutil.Process(self._any_worker().pid).children()

        with suppress(psutil.NoSuchProcess):
            wait_until(solvers)[0].kill()

    def kill_worker(self):
        worker = self._any_worker()
        worker.kill()
        self._workers[self._workers.index(worker)] = self._start_worker()

    def freeze_worker(self):
        """For longer than its lease, after which it wakes with a job that is no longer its own."""
        process = self._any_worker().process
        process.send_signal(signal.SIGSTOP)
        threading.Timer(1.5 * LEASE_SECONDS, process.send_signal, [signal.SIGCONT]).start()

    def kill_api(self):
        index = self._rng.randrange(len(self._apis))
        self._apis[index].kill()
        wait_until(lambda: _is_free(self._ports[index]))
        self._apis[index] = self._start_api(self._ports[index])

    def kill_redis(self):
        self._pair.primary.kill()
        self._pair.primary.start()

    def fail_over(self):
        """Kills the primary in the middle of its work, and brings it back as the replica."""
        self._pair.wait_for_replica()
        self._pair.primary.kill()
        self._sentinel.order_failover()
        self._sentinel.wait_for_promotion()
        self._pair.replica.start("--replicaof", "127.0.0.1", self._pair.primary.port)

    def call(self, *arguments):
        """Tries the API processes in turn, as a client behind a load balancer would."""
        clients = cycle(
            Client(f"http://127.0.0.1:{port}") for port in random.sample(self._ports, 2)
        )

        def answered():
            with suppress(OSError, HTTPException):
                reply = next(clients).call(*arguments)
                return reply if reply.status != 503 else None

        return wait_until(answered, PATIENCE_SECONDS, pause_seconds=0.1)


FAULTS = {
    "solvers killed": Site.kill_solver,
    "workers killed": Site.kill_worker,
    "workers frozen": Site.freeze_worker,
    "APIs killed": Site.kill_api,
    "Redis restarts": Site.kill_redis,
    "failovers": Site.fail_over,
}


def _is_free(port):
    with suppress(OSError), socket.create_server(("127.0.0.1", port)):
        return True
    return False
