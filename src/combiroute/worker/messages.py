"""What a solver process and its parent tell each other."""

from typing import NamedTuple

from combiroute.jobs.job import Progress
from combiroute.roads.routers.directory import Routers
from combiroute.schemas.faults import Fault


class Order(NamedTuple):
    """`best` and `spent_seconds` are what earlier attempts at the job found and used."""

    request: bytes
    default_threads: int
    max_threads: int
    best: bytes | None
    spent_seconds: float
    routers: Routers


class Stop(NamedTuple):
    """Asks the solver to answer now."""


class Ready(NamedTuple):
    """The kernels are loaded."""


class Update(NamedTuple):
    """`result` is the JSON that a client gets."""

    progress: Progress
    result: bytes
    final: bool = False


class Fetching(NamedTuple):
    """The matrices are on their way from the routers, which is not on the clock."""


class Started(NamedTuple):
    """The clock runs. `fallback` is the answer if the solver never gives another.

    `handover_seconds` is what the problem's size may add to any wait for a plan.
    """

    seconds_left: float
    handover_seconds: float
    fallback: Update


class Solved(NamedTuple):
    """The clock has stopped, and the final update is being written."""


class Declined(NamedTuple):
    """The job cannot be solved, and the process is ready for the next."""

    code: str
    detail: str
    faults: tuple[Fault, ...] = ()


class Failed(NamedTuple):
    code: str
    detail: str
    traceback: str = ""


class Exited(NamedTuple):
    """Made up by the parent when the channel closes."""


Report = Ready | Fetching | Started | Update | Solved | Declined | Failed | Exited
