"""How a problem is to be solved."""

from dataclasses import dataclass
from enum import StrEnum


class Method(StrEnum):
    AUTO = "auto"
    ARC_FLOW = "arc_flow"
    ROUTE_MODEL = "route_model"
    SEARCH = "search"


@dataclass(frozen=True)
class Options:
    time_limit_seconds: float = 10.0
    method: Method = Method.AUTO
    threads: int = 1
    gap: float = 0.0
    seed: int = 0
    max_iterations: int | None = None
