"""While a solve runs: its progress on a terminal, and Ctrl-C."""

import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Self

from rich.console import Console
from rich.live import Live
from rich.spinner import Spinner
from rich.text import Text

from combiroute.cli.console.terminal import figure, note, styled
from combiroute.jobs.job import Progress
from combiroute.library.outcome import Watcher


class ProgressLine(Watcher):
    """One line on standard error, erased at the end. It shows nothing unless that is a terminal."""

    def __init__(self) -> None:
        console = Console(stderr=True)
        self._is_shown = console.is_terminal and not console.is_dumb_terminal
        self.poll_seconds = 0.25 if self._is_shown else 1.0
        self._spinner = Spinner("dots" if console.encoding.startswith("utf") else "line")
        self._text = Text()
        self._clock_zero: float | None = None
        self._live = Live(console=console, get_renderable=self._render, transient=True)

    def __enter__(self) -> Self:
        if self._is_shown:
            self._live.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._live.stop()

    def say(self, text: str) -> None:
        self._text, self._clock_zero = styled(text), None

    def show(self, progress: Progress | None) -> None:
        if self._clock_zero is None:
            self._clock_zero = time.monotonic() - (progress["seconds"] if progress else 0.0)
        text = Text("no complete plan yet")
        if progress and progress["value"] is not None:
            text = Text.assemble("best ", (figure(progress["value"]), "bold"))
        if progress and progress["lower_bound"] is not None:
            text.append(f"   bound {figure(progress['lower_bound'])}")
        if progress and progress["gap"] is not None:
            text.append(f"   gap {progress['gap']:.2%}")
        self._text = text.append("   Ctrl-C keeps it", "dim")

    def warn(self, text: str) -> None:
        note(text)

    def _render(self) -> Spinner:
        zero = self._clock_zero
        clock = "" if zero is None else f"{time.monotonic() - zero:.1f} s   "
        self._spinner.update(text=Text(clock) + self._text)
        return self._spinner


@contextmanager
def on_interrupt(stop: Callable[[], None]) -> Iterator[None]:
    """The first Ctrl-C or SIGTERM calls `stop`. A second one has its usual effect."""

    def restore() -> None:
        for number, handler in usual.items():
            signal.signal(number, handler)

    def interrupted(*_: object) -> None:
        restore()
        stop()

    usual = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    for number in usual:
        signal.signal(number, interrupted)
    try:
        yield
    finally:
        restore()
