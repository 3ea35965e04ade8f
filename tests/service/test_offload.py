import os

import pytest

from combiroute.schemas.faults import InvalidInputError
from combiroute.schemas.json_text import parse_json
from combiroute.service.offload import offload

LARGE = 10**7


def test_only_large_work_is_done_in_another_process():
    assert offload(10, os.getpid) == os.getpid() != offload(LARGE, os.getpid)


def test_an_error_comes_back_whole():
    with pytest.raises(InvalidInputError, match="appears 2 times") as refusal:
        offload(LARGE, parse_json, text=b'{"a": 1, "a": 2}')
    assert refusal.value.errors[0]["pointer"] == "/a"


def test_a_child_that_dies_is_an_error_and_the_next_one_works():
    with pytest.raises(ChildProcessError, match="ended with 9"):
        offload(LARGE, os._exit, 9)
    assert offload(LARGE, bytes.upper, b"a" * LARGE) == b"A" * LARGE
