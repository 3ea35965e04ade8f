"""Exit statuses, and the errors that end a command with one."""

import click

from combiroute.cli.console.terminal import printable
from combiroute.schemas.faults import MAX_FAULTS, Fault

VALID_PLAN, NO_VALID_PLAN, BAD_INPUT, FAILURE = range(4)


class CommandError(click.ClickException):
    """Any failure but bad input. Each argument is a line, and may quote a file or a server."""

    exit_code = FAILURE

    def __init__(self, *lines: str) -> None:
        super().__init__("\n".join(map(printable, lines)))


class BadInputError(CommandError):
    exit_code = BAD_INPUT

    @classmethod
    def listing(cls, source: str, faults: list[Fault]) -> "BadInputError":
        lines = [": ".join(filter(None, (fault["pointer"], fault["detail"]))) for fault in faults]
        if len(lines) == 1:
            return cls(f"{source}: {lines[0]}")
        count = f"at least {MAX_FAULTS}" if len(lines) == MAX_FAULTS else len(lines)
        return cls(f"{source} has {count} faults.", *(f"  {line}" for line in lines))
