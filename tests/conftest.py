import pytest

from tests.support.stack import Stack


@pytest.fixture(scope="session")
def stack(tmp_path_factory):
    """One real `combiroute serve` with default settings, shared by all tests."""
    with Stack(tmp_path_factory.mktemp("stack"), workers=2) as running:
        yield running
