import pytest

from combiroute.jobs.queue import JobQueue
from combiroute.jobs.settings import Settings
from combiroute.jobs.store import JobStore
from tests.support.deployment import RedisServer


@pytest.fixture(scope="module")
def shared_server(tmp_path_factory):
    with RedisServer(tmp_path_factory.mktemp("redis"), "--appendonly", "no") as running:
        yield running


@pytest.fixture
def server(shared_server):
    shared_server.client.flushall()
    shared_server.client.config_set("maxmemory", 0)
    return shared_server


@pytest.fixture
def settings(server):
    return Settings(redis_url=server.url, lease_seconds=600, redis_timeout_seconds=60)


@pytest.fixture
def store(settings):
    return JobStore(settings)


@pytest.fixture
def queue(settings):
    return JobQueue(settings, "worker-1")
