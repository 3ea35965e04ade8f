"""`combiroute compile`: fills the kernel cache ahead of time."""

import click

from combiroute.cli.console.exits import CommandError
from combiroute.cli.hosting.roles import read_role_settings
from combiroute.worker.solver_process import SolverError, SolverProcess


@click.command("compile")
def compile_kernels() -> None:
    """Compile the solver now, so that its first start is quick.

    The result is kept in COMBIROUTE_CACHE_DIR, by default ~/.cache/combiroute.
    """
    try:
        with SolverProcess(read_role_settings(needs_redis=False)) as solver:
            if not solver.wait_ready(5):
                click.echo("Compiling the solver. This is needed once.", err=True)
                solver.wait_ready()
    except SolverError as error:
        raise CommandError(f"Cannot compile, because {error}") from None
