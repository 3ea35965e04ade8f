"""The `combiroute` command. A subcommand is imported only when it is needed."""

import traceback
from importlib import import_module
from typing import Any

import click

_FAILURE = 3
# The command `name` is this function of the module `combiroute.cli.commands.<name>`.
_COMMANDS: dict[str, str] = {
    "solve": "solve",
    "evaluate": "evaluate",
    "convert": "convert",
    "vroom": "vroom",
    "serve": "serve",
    "api": "api",
    "worker": "worker",
    "map": "serve_map",
    "compile": "compile_kernels",
}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        module = import_module(f"combiroute.cli.commands.{cmd_name}")
        command: click.Command = getattr(module, _COMMANDS[cmd_name])
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except Exception:
            # Python would exit with 1, which here means that there is no valid plan.
            traceback.print_exc()
            ctx.exit(_FAILURE)


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="combiroute", message="%(package)s %(version)s")
def main() -> None:
    """Plan routes for vehicles that deliver and collect, and prove how good the plan is."""
