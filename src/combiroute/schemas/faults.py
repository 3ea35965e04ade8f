"""How bad input is reported: what is wrong, and where."""

from collections.abc import Collection, Iterable, Iterator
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
        return next(as_faults([self]))


def as_faults(findings: Iterable[Finding]) -> Iterator[Fault]:
    spellers: dict[int, _Speller] = {}
    for path, detail, word, choices in findings:
        if choices:
            if id(choices) not in spellers:
                spellers[id(choices)] = _Speller(choices)
            detail += f" Did you mean {quoted(spellers[id(choices)].nearest(word))}?"
        yield Fault(pointer=pointer(path), detail=detail)


def unknown(kind: str, word: str, choices: Collection[str], path: Path = ()) -> Finding:
    detail = f"Unknown {kind} {quoted(word)}."
    return Finding(path, detail if choices else f"{detail} The request has none.", word, choices)


class _Speller:
    """Prepares the choices once, since a hundred faults may each search thousands of ids."""

    def __init__(self, choices: Collection[str]) -> None:
        self._choices = {_folded(choice): choice for choice in choices}
        self._folded = list(self._choices)

    def nearest(self, word: str) -> str:
        """Failing a close match, a choice that the word begins with: `longitude` finds `lon`."""
        word = _folded(word)
        match = process.extractOne(word, self._folded, scorer=OSA.normalized_similarity)
        assert match is not None
        stems = [word[:end] for end in range(3, len(word)) if word[:end] in self._choices]
        return self._choices[stems[-1] if stems and match[1] < 0.6 else match[0]]


def _folded(word: str) -> str:
    """A long word keeps both ends, which is where ids differ."""
    half = _MAX_QUOTED // 2
    return (word if len(word) <= _MAX_QUOTED else word[:half] + word[-half:]).casefold()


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
