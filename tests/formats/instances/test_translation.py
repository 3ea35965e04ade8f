import random

import pytest

from combiroute.formats.instances.reader import is_instance, read_instance
from combiroute.schemas.faults import InvalidInputError
from combiroute.schemas.request import load_request
from tests.support.stack import CASES

SOLOMON = (CASES / "files" / "solomon.txt").read_text()
CORDEAU = """6 2 2 2
0 10
80 20
1 3 4 7 5 1 2 1 2 10 50
2 6 0 0 6 1 2 1 2 20 60
3 0 0 0 0 0 0 0 100
4 9 9 0 0 0 0 5 200
"""
NODES = "0 0 0 0 0 99 0 0 0\n1 3 4 -5 0 50 2 2 0\n2 6 0 5 10 40 1 0 1\n"
LI_LIM = "4\t10\t1\n" + NODES
SARTORI = f"""NAME: own
LOCATION: Nowhere
TYPE: PDPTW
SIZE: 3
ROUTE-TIME: 99
CAPACITY: 10
NODES
{NODES}EDGES
0 1 2
3 0 4
5 6 0
EOF
"""


def request_of(text):
    assert is_instance(text.encode())
    request = read_instance(text.encode()).request
    load_request(request)
    return request


def test_solomon_keeps_the_files_node_numbers():
    request = request_of(SOLOMON)
    (vehicle,) = request["vehicles"]
    assert (request["name"], request["distance_rounding"]) == ("OWN1", "none")
    assert (vehicle["start"], vehicle["count"], vehicle["shift"]) == ("0", 2, [0, 100])
    assert request["stops"][0] == {
        "id": "1",
        "delivery": {"load": 5},
        "service_time": 5,
        "time_windows": [[10, 50]],
    }


def test_cordeau_has_limits_for_each_depot():
    request = request_of(CORDEAU)
    assert [
        (v["start"], v["count"], v["capacity"]["load"], v.get("max_duration"), v["shift"])
        for v in request["vehicles"]
    ] == [("3", 2, 10, None, [0, 100]), ("4", 2, 20, 80, [5, 200])]
    assert [(s["service_time"], s["time_windows"]) for s in request["stops"]] == [
        (7, [[10, 50]]),
        (0, [[20, 60]]),
    ]


def test_cordeau_with_one_depot_lists_it_first():
    request = request_of("0 3 1 1\n0 10\n0 0 0 0 0 0 0\n1 3 4 0 5 1 1 1\n")
    assert (request["vehicles"][0]["start"], request["stops"][0]["id"]) == ("0", "1")


@pytest.mark.parametrize("text", [LI_LIM, SARTORI], ids=["li and lim", "sartori and buriol"])
def test_pairs_become_shipments(text):
    request = request_of(text)
    assert request["shipments"] == [{"id": "2-1", "from": "2", "to": "1", "amount": {"load": 5}}]
    assert request["stops"][1] == {"id": "2", "service_time": 1, "time_windows": [[10, 40]]}
    assert request["vehicles"][0]["capacity"] == {"load": 10}


def test_sartori_and_buriol_travel_by_their_matrix():
    legs = request_of(SARTORI)["matrices"]["default"]["distances"]
    assert legs == [[0, 1, 2], [3, 0, 4], [5, 6, 0]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (LI_LIM.replace("-5", "-4"), "Node 1 needs a partner"),
        (LI_LIM.replace("2 6 0", "3 6 0"), "Node 3 stands where node 2 belongs"),
        (SOLOMON.replace("50          5\n    2", "50\n    2"), "Line 11 needs 7 numbers"),
        (CORDEAU.replace("6 2 2 2", "1 2 2 2"), "type 1"),
        (CORDEAU.replace("6 2 2 2", "6 2 3 2"), "promises 3 customers"),
        (CORDEAU.replace(" 10 50", " 50"), "Line 4 needs 11 numbers"),
        (SARTORI.replace("5 6 0\n", ""), "needs 9"),
    ],
)
def test_a_faulty_file_is_refused_with_the_cause(text, cause):
    with pytest.raises(InvalidInputError, match=cause):
        request_of(text)


@pytest.mark.parametrize("text", [SOLOMON, CORDEAU, LI_LIM, SARTORI], ids=range(4))
def test_damaged_text_is_read_or_refused_but_never_crashes(text):
    rng, refused = random.Random(1), 0
    for _ in range(200):
        start = rng.randrange(len(text))
        piece = rng.choice(["", "\n", "-1", " 0 ", "1e99", ".5", "x"])
        damaged = text[:start] + piece + text[start + rng.choice([0, 1, 3, 999]) :]
        try:
            load_request(read_instance(damaged.encode()).request)
        except InvalidInputError:
            refused += 1
    assert 0 < refused < 200
