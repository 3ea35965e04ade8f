import json

import pytest

from combiroute.schemas.faults import InvalidInputError
from combiroute.schemas.json_text import BrokenJsonError, parse_json
from combiroute.schemas.limits import Limits

LIMITS = Limits(max_stops=10_000, max_vehicles=2_000)
DATA = {"name": "서울 → São Jorge 🚚", "stops": [{"id": 1}]}


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_every_unicode_encoding_gives_the_same_data(encoding, mark):
    assert parse_json((mark + json.dumps(DATA, ensure_ascii=False)).encode(encoding)) == DATA


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (b"", "empty"),
        (b'{\n"a": 1,\n}', "line"),
        (b'{"a": NaN}', "line 1, column 7"),
        (b'{"a": 1e999}', "line 1"),
        (b'{"a": "\\ud800"}', "line 1"),
        (b'{"a": ' + b"9" * 5000 + b"}", "line 1"),
        (b"[" * 5000 + b"]" * 5000, "line 1"),
        (b'{"a":1,"a":' + b"[" * 1020 + b"]" * 1020 + b"}", "nested|appears"),
        ('{\n"a": "Zürich"}'.encode("cp1252"), "Line 2 is not Unicode"),
        ('{"a": 1}'.encode("utf-16")[:-1], "not valid UTF-16"),
    ],
    ids=lambda value: repr(value[:16]),
)
def test_broken_text_is_refused_with_its_cause(text, cause):
    with pytest.raises(InvalidInputError, match=cause):
        parse_json(text)


def test_repeated_keys_are_named_by_pointer():
    text = b'{"stops": [1, {"delivery": {"a/b": 1, "a\\u002fb": 2}}], "name": "x", "name": "y"}'
    with pytest.raises(InvalidInputError) as refusal:
        parse_json(text)
    assert not isinstance(refusal.value, BrokenJsonError)
    assert [fault["pointer"] for fault in refusal.value.errors] == [
        "/name",
        "/stops/1/delivery/a~1b",
    ]


def test_punctuation_in_strings_is_not_structure():
    data = {"a": '\\":{[' * 100_000, "b\\": [0, {"c": ":"}]}
    assert parse_json(json.dumps(data).encode(), Limits(max_stops=1, max_vehicles=1)) == data


def test_a_repeated_key_is_found_after_a_long_string_full_of_escapes():
    text = json.dumps({"a": '\\"' * 200_001 + "\\"}).encode()[:-1] + b', "a": 1}'
    with pytest.raises(InvalidInputError, match="appears 2 times"):
        parse_json(text)


def test_too_many_objects_are_refused_before_parsing():
    unfinished = b"[" + b"{}," * 2_000_000
    with pytest.raises(InvalidInputError, match="10,000 stops"):
        parse_json(unfinished, LIMITS)


@pytest.mark.parametrize("value", [b"0,", b'"a",'])
def test_a_huge_flat_list_is_refused_before_it_is_parsed(value):
    # It is never closed, which a parser would have reported instead.
    with pytest.raises(InvalidInputError, match="a list of more than"):
        parse_json(b'{"stops": [' + value * 2_000_000, LIMITS)
