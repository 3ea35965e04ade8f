"""What all instance formats share: their text, their numbers and their faults."""

import json
import re
from math import isfinite

from combiroute.schemas.faults import Fault, InvalidInputError, quoted

NUMBER = re.compile(r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)


class InstanceError(InvalidInputError):
    def __init__(self, detail: str) -> None:
        super().__init__([Fault(pointer="", detail=detail)])


def decode(content: bytes) -> str:
    """Only a name or a comment can hold more than ASCII, so a wrong code page does no harm."""
    return content.decode(json.detect_encoding(content), errors="replace").rstrip("\x1a")


def read_number(word: str, where: str) -> float:
    if not NUMBER.fullmatch(word) or not isfinite(number := float(word)):
        raise InstanceError(f"{where} has {quoted(word)} where a number belongs.")
    return number
