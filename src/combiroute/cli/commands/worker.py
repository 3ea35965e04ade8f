"""`combiroute worker`: solves queued jobs."""

import click

from combiroute.cli.console.exits import CommandError
from combiroute.cli.hosting.roles import default_concurrency, read_role_settings
from combiroute.worker.solver_process import SolverError
from combiroute.worker.worker import Worker


@click.command()
@click.option(
    "--concurrency",
    type=click.IntRange(1, 1024),
    help="Jobs solved at once.  [default: cores / COMBIROUTE_THREADS, at least 2]",
)
def worker(concurrency: int | None) -> None:
    """Run a worker alone, on COMBIROUTE_REDIS_URL."""
    settings = read_role_settings(needs_redis=True)
    try:
        Worker(settings, concurrency or default_concurrency(settings)).run()
    except SolverError as error:
        raise CommandError(f"Cannot start, because {error}") from None


if __name__ == "__main__":
    worker()
