"""Writing for people. Names from a request are shown as text, and never steer the terminal."""

import io
import re
import sys
from collections.abc import Sequence

import click
from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

GAP = 3
# Control characters, line separators, and the marks that reverse the direction of text.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)


def styled(text: str, style: str = "") -> Text:
    return Text(printable(text), style)


def note(text: str) -> None:
    click.echo(printable(text), err=True)


def standard_output() -> Console:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    return Console(soft_wrap=True, highlight=False, markup=False, emoji=False)


def write_json(text: bytes) -> None:
    """JSON is UTF-8, whatever the locale."""
    click.echo(text)


def figure(value: float | None) -> str:
    """Two decimals at most, or four significant digits for a value below 1."""
    if value is None:
        return "-"
    return f"{value:.4g}" if abs(value) < 1 else f"{value:,.2f}".rstrip("0").removesuffix(".")


def aligned(rows: Sequence[Sequence[Text]]) -> Text:
    """The first column to the left, the others to the right.

    Rich's tables cut cells short to fit, and take seconds over thousands of rows.
    """
    widths = [max(cell_len(cell.plain) for cell in column) for column in zip(*rows, strict=True)]
    lines = []
    for first, *others in rows:
        line = Text.assemble("  ", first, " " * (widths[0] - cell_len(first.plain)))
        for cell, width in zip(others, widths[1:], strict=True):
            line.append(" " * (GAP + width - cell_len(cell.plain))).append(cell)
        lines.append(line)
    return Text("\n").join(lines)
