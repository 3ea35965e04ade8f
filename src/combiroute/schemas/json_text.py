"""JSON text to plain data, refusing what a parser would otherwise settle in silence."""

import json
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import orjson

from combiroute.schemas.faults import Fault, InvalidInputError, Path, pointer, quoted
from combiroute.schemas.limits import Limits

_CHUNK = 2**18
_MAX_DEPTH = 32


class BrokenJsonError(InvalidInputError):
    """The text is not JSON at all."""

    def __init__(self, detail: str) -> None:
        super().__init__([Fault(pointer="", detail=detail)])


def parse_json(text: bytes, limits: Limits = Limits()) -> Any:
    text = as_utf8(text)
    census = _take_census(text)
    if census.keys + census.containers > limits.max_json_parts:
        detail = (
            f"The text holds more objects, lists and keys than fit the limits of "
            f"{limits.max_stops:,} stops and {limits.max_vehicles:,} vehicles: "
            f"{limits.max_json_parts:,} at most."
        )
        raise InvalidInputError([Fault(pointer="", detail=detail)])
    if census.flat_values > limits.max_json_parts:
        detail = (
            f"The text holds a list of more than {limits.max_json_parts:,} values, which no field "
            "takes. A matrix is a list of rows."
        )
        raise InvalidInputError([Fault(pointer="", detail=detail)])
    try:
        data = orjson.loads(text)
    except orjson.JSONDecodeError as error:
        raise BrokenJsonError(_explain(text, error)) from None
    if _count_keys(data) < census.keys and (repeats := _find_repeated_keys(text)):
        raise InvalidInputError(repeats)
    return data


def as_utf8(text: bytes) -> bytes:
    """Drops a byte-order mark, and recodes UTF-16 and UTF-32 with or without one."""
    encoding = json.detect_encoding(text)
    try:
        return text if encoding == "utf-8" else text.decode(encoding).encode()
    except UnicodeError:
        name = encoding.removesuffix("-sig").upper()
        raise BrokenJsonError(f"The text begins as {name}, but is not valid {name}.") from None


def _explain(text: bytes, error: orjson.JSONDecodeError) -> str:
    if not text or text.isspace():
        return "There is no JSON: the text is empty."
    try:
        text.decode()
    except UnicodeDecodeError as bad:
        line = text.count(b"\n", 0, bad.start) + 1
        return f"Line {line:,} is not Unicode text. Save the JSON as UTF-8."
    return f"Not valid JSON at line {error.lineno:,}, column {error.colno:,}: {error.msg}."


class _Census(NamedTuple):
    """`flat_values` is the most values in a row with no list or key among them, or fewer."""

    keys: int
    containers: int
    flat_values: int


def _take_census(text: bytes) -> _Census:
    """Counts the punctuation outside strings, far faster than the text can be parsed."""
    if b"\\" in text:
        text = text.replace(b"\\\\", b"").replace(b'\\"', b"")
    keys = containers = run = longest_run = 0
    in_string = False
    for start in range(0, len(text), _CHUNK):
        chunk = np.frombuffer(memoryview(text)[start : start + _CHUNK], np.uint8)
        quotes = chunk == ord('"')
        if in_string or quotes.any():
            inside = np.logical_xor.accumulate(quotes) ^ in_string
            chunk, in_string = chunk[~inside], bool(inside[-1])
        before = keys + containers
        keys += int(np.count_nonzero(chunk == ord(":")))
        containers += int(np.count_nonzero((chunk == ord("[")) | (chunk == ord("{"))))
        flat = keys + containers == before
        run = run + int(np.count_nonzero(chunk == ord(","))) if flat else 0
        longest_run = max(longest_run, run)
    return _Census(keys, containers, longest_run)


def _count_keys(data: Any) -> int:
    """Skips lists that begin with a scalar, such as matrix rows, so it can only count too few."""
    keys, pending = 0, [data]
    while pending:
        value = pending.pop()
        if type(value) is dict:
            keys += len(value)
            pending += value.values()
        elif type(value) is list and value and type(value[0]) in (dict, list):
            pending += value
    return keys


def _find_repeated_keys(text: bytes) -> list[Fault]:
    """Only the standard parser shows an object's pairs. Here each object is a tuple of them."""
    try:
        tree = json.loads(text, object_pairs_hook=tuple)
    except (RecursionError, ValueError):
        raise BrokenJsonError("The JSON is nested too deeply, or a number is too long.") from None
    return InvalidInputError(_repeats(tree, ())).errors


def _repeats(value: Any, path: Path) -> Iterator[Fault]:
    if type(value) is tuple:
        for key, times in Counter(key for key, _ in value).items():
            if times > 1:
                detail = f"The key {quoted(key)} appears {times:,} times in one object."
                yield Fault(pointer=pointer((*path, key)), detail=detail)
    if type(value) in (tuple, list) and len(path) < _MAX_DEPTH:
        for step, item in value if type(value) is tuple else enumerate(value):
            if type(item) in (tuple, list):
                yield from _repeats(item, (*path, step))
