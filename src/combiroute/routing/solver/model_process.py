"""The models at work in a child process, whose claims go to the job's progress as they come."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass

from combiroute.routing.exact.common.claims import Claim, GaveUp, TooLargeError
from combiroute.routing.exact.common.proof import Proof
from combiroute.routing.exact.model_choice import prove
from combiroute.routing.solver.isolation import Child
from combiroute.routing.solver.progress import Progress


@dataclass(frozen=True)
class ModelProcess:
    child: Child[Claim]
    listener: Future[None]

    @property
    def running(self) -> bool:
        return not self.listener.done()

    def wait(self, until: float) -> None:
        """Returns sooner if the models have ended or the job has."""
        wait([self.listener], max(until - time.monotonic(), 0.0))


@contextmanager
def model_process(progress: Progress) -> Iterator[ModelProcess]:
    def work(send: Callable[[Claim], None]) -> None:
        proof = Proof(progress.problem, progress.incumbent.best, progress.record, send)
        try:
            prove(proof, progress.options.method, progress.diagnosis.unservable)
        except TooLargeError as error:
            send(GaveUp(str(error)))

    def listen() -> None:
        for claim in child.messages(progress.deadline, progress.finished):
            progress.accept(claim)
        if child.failure is not None:
            progress.warn("proof_failed", f"The proof was abandoned: {child.failure}.")

    with Child(work) as child, ThreadPoolExecutor(1) as pool:
        listener = pool.submit(listen)
        try:
            yield ModelProcess(child, listener)
        finally:
            child.kill()
        listener.result()
