"""What a solve tells its caller, wherever it runs."""

from typing import NamedTuple

from combiroute.jobs.job import Progress

FETCHING_ROADS = "Fetching the road distances, which is not on the clock"


class Outcome(NamedTuple):
    """How a solve ended. Even one that failed may have a result, as JSON."""

    result: bytes | None
    failure: str | None = None


class Watcher:
    """Is told how a solve is going. This one does nothing with it."""

    poll_seconds = 1.0

    def say(self, text: str) -> None:
        """What is happening while the clock is not running."""

    def show(self, progress: Progress | None) -> None:
        """The clock is running."""

    def warn(self, text: str) -> None:
        """Something that outlasts the solve."""
