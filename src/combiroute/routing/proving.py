"""The models at work in a child process, whose claims go to the job's standing as they come."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass

from combiroute.routing.exact.claims import Claim, GaveUp, TooLargeError
from combiroute.routing.exact.proof import Proof
from combiroute.routing.exact.prover import prove
from combiroute.routing.isolation import Child
from combiroute.routing.standing import Standing


@dataclass(frozen=True)
class Proving:
    child: Child[Claim]
    listener: Future[None]

    @property
    def running(self) -> bool:
        return not self.listener.done()

    def wait(self, until: float) -> None:
        """Returns sooner if the models have ended or the job has."""
        wait([self.listener], max(until - time.monotonic(), 0.0))


@contextmanager
def proving(standing: Standing) -> Iterator[Proving]:
    def work(send: Callable[[Claim], None]) -> None:
        proof = Proof(standing.problem, standing.incumbent.best, standing.record, send)
        try:
            prove(proof, standing.options.method)
        except TooLargeError as error:
            send(GaveUp(str(error)))

    def listen() -> None:
        for claim in child.messages(standing.deadline, standing.finished):
            standing.accept(claim)
        if child.failure is not None:
            standing.warn("proof_failed", f"The proof was abandoned: {child.failure}.")

    with Child(work) as child, ThreadPoolExecutor(1) as pool:
        listener = pool.submit(listen)
        try:
            yield Proving(child, listener)
        finally:
            child.kill()
        listener.result()
