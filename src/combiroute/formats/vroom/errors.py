"""VROOM's error codes."""

from enum import IntEnum
from typing import Any

from combiroute.roads.errors import RouterError
from combiroute.schemas.faults import Finding, InvalidInputError, Path


class TooLargeError(InvalidInputError):
    """Input that is past one of the deployment's limits on size."""


class NoRouteError(Exception):
    """There are no roads, or they do not join the places."""


ROUTING_ERRORS = (NoRouteError, RouterError)


class Code(IntEnum):
    INTERNAL = 1
    INPUT = 2
    ROUTING = 3
    TOO_LARGE = 4

    @classmethod
    def of(cls, error: Exception) -> "Code":
        if isinstance(error, InvalidInputError):
            return cls.TOO_LARGE if isinstance(error, TooLargeError) else cls.INPUT
        return cls.ROUTING if isinstance(error, ROUTING_ERRORS) else cls.INTERNAL

    def body(self, detail: str) -> dict[str, Any]:
        return {"code": int(self), "error": detail}


def fault_at(
    path: Path, detail: str, kind: type[InvalidInputError] = InvalidInputError
) -> InvalidInputError:
    return kind([Finding(path, detail).as_fault()])
