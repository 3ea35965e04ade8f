"""A caller's Python objects as the JSON that the API would have been sent."""

import json
import math
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any

from combiroute.schemas.faults import Finding, InvalidInputError, Path, as_faults

_DEEPEST = 20


def as_json(data: object) -> bytes:
    """orjson is not used, since it would write NaN as null, which has a meaning."""
    try:
        return json.dumps(data, allow_nan=False, default=_plain, separators=(",", ":")).encode()
    except (TypeError, ValueError, RecursionError) as error:
        first = next(_findings(data, ()), Finding((), f"Cannot be written as JSON: {error}."))
        raise InvalidInputError(as_faults([first])) from None


def _plain(value: Any) -> object:
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):  # NumPy's arrays and numbers.
        return value.tolist()
    raise TypeError(f"Must be plain data, not a {type(value).__name__}.")


def _findings(value: object, path: Path) -> Iterator[Finding]:
    if len(path) > _DEEPEST:
        yield Finding(path, "Is nested too deeply, or contains itself.")
    elif isinstance(value, dict | list | tuple):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _findings(item, (*path, key))
    elif isinstance(value, float) and not math.isfinite(value):
        yield Finding(path, f"Must be a finite number, not {value}. For no value, use None.")
    elif not isinstance(value, str | int | float | None):
        try:
            yield from _findings(_plain(value), path)
        except TypeError as error:
            yield Finding(path, str(error))
