import pytest

from tests.support.stack import Stack


@pytest.fixture(scope="session")
def idle(tmp_path_factory):
    """No keys and no workers, so jobs stay queued. One process, so three long polls fill it."""
    settings = {"api_processes": 1, "api_threads": 4, "max_body_bytes": 100_000, "max_stops": 50}
    folder = tmp_path_factory.mktemp("idle")
    with Stack(folder, workers=0, allowed_hosts="routes.test", **settings) as running:
        yield running
