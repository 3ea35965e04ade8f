"""A router's recent answers, for a client that checks one plan after another."""

import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from combiroute.routing.model.arrays import Floats

_SECONDS = 300
_MOST_POINTS = 100_000


class Memory:
    """It forgets everything at once, when it is old or full. A race only costs a second call."""

    def __init__(self) -> None:
        self._forget()

    def recall(
        self, topic: str, questions: Floats, fetch: Callable[[Floats], Iterable[Any]]
    ) -> Sequence[Any]:
        """An answer for each row of `questions`. `fetch` is given the rows that are new."""
        if time.monotonic() > self._expires or self._points > _MOST_POINTS:
            self._forget()
        answers = self._answers
        keys = [(topic, row.tobytes()) for row in questions]
        if new := {key: row for row, key in enumerate(keys) if key not in answers}:
            asked = questions[np.fromiter(new.values(), np.intp)]
            answers.update(zip(new, fetch(asked), strict=True))
            self._points += asked.size // 2
        return [answers[key] for key in keys]

    def _forget(self) -> None:
        self._answers: dict[tuple[str, bytes], Any] = {}
        self._points = 0
        self._expires = time.monotonic() + _SECONDS
