"""How bad input is reported: what is wrong, and where."""

from collections.abc import Collection, Iterable
from itertools import islice
from typing import NamedTuple, TypedDict

from rapidfuzz import process
from rapidfuzz.distance import OSA

MAX_FAULTS = 100
_MAX_QUOTED = 60
_MAX_POINTER_STEP = 256

Path = tuple[str | int, ...]


class Fault(TypedDict):
    pointer: str
    detail: str


class InvalidInputError(ValueError):
    """Input that is refused. `errors` holds up to `MAX_FAULTS` faults."""

    def __init__(self, errors: Iterable[Fault]) -> None:
        self.errors = list(islice(errors, MAX_FAULTS))
        super().__init__(self.errors)

    def __str__(self) -> str:
        return "\n".join(
            f"{fault['pointer']}: {fault['detail']}" if fault["pointer"] else fault["detail"]
            for fault in self.errors
        )


class Finding(NamedTuple):
    """A fault on its way out of nested fields, with a path from the field that holds it.

    The spelling nearest to `word` is looked up last, and only for the faults that are reported.
    """

    path: Path
    detail: str
    word: str = ""
    choices: Collection[str] = ()

    def under(self, *steps: str | int) -> "Finding":
        return self._replace(path=(*steps, *self.path))

    def as_fault(self) -> Fault:
        detail = self.detail
        if self.choices:
            detail += f" Did you mean {quoted(nearest(self.word, self.choices))}?"
        return Fault(pointer=pointer(self.path), detail=detail)


def unknown(kind: str, word: str, choices: Collection[str], path: Path = ()) -> Finding:
    detail = f"Unknown {kind} {quoted(word)}."
    return Finding(path, detail if choices else f"{detail} The request has none.", word, choices)


def nearest(word: str, choices: Collection[str]) -> str:
    """A choice that the word begins with comes first, so that `longitude` finds `lon`."""
    word = word[:_MAX_QUOTED].casefold()
    stems = [choice for choice in choices if len(choice) > 2 and word.startswith(choice)]
    best = process.extractOne(
        word, list(choices), scorer=OSA.normalized_similarity, processor=str.casefold
    )
    assert best is not None
    return max(stems, key=len) if stems and best[1] < 0.6 else best[0]


def pointer(path: Path) -> str:
    """RFC 6901. A key too long to be valid anywhere is cut short."""
    steps = (str(step)[:_MAX_POINTER_STEP] for step in path)
    return "".join("/" + step.replace("~", "~0").replace("/", "~1") for step in steps)


def quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= _MAX_QUOTED else f'"{text[:_MAX_QUOTED]}..."'


def described(value: object) -> str:
    """A JSON value, as it is named at the end of "Must be a number, not ..."."""
    match value:
        case None:
            return "null"
        case bool():
            return "true" if value else "false"
        case str():
            return f"the string {quoted(value)}"
        case list():
            return "a list"
        case dict():
            return "an object"
    return str(value)[:_MAX_QUOTED]
