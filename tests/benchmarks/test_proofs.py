from click.testing import CliRunner

from benchmarks.proofs.__main__ import main
from benchmarks.proofs.report import false_bounds, plan_costs
from benchmarks.proofs.rows import evenly_spaced
from benchmarks.proofs.runs import Outcome


def test_a_bound_is_false_above_a_published_value_or_a_peers_plan():
    honest = Outcome("row", "a", "combiroute", 101.0, 100.004, False, 1.0, known=100.0)
    above_published = honest._replace(instance="b", bound=100.02)
    above_peer = honest._replace(instance="c", known=None)
    peer = Outcome("row", "c", "cp_sat", 99.0, 0.0, False, 1.0)
    assert false_bounds([honest, above_published, above_peer, peer]) == [
        above_published,
        above_peer,
    ]


def test_bounds_cost_a_plan_what_it_is_above_the_search_alone_on_the_same_row():
    auto = Outcome("row", "a", "combiroute", 125.0, 90.0, False, 1.0)
    alone = auto._replace(solver="search", value=100.0)
    others = [auto._replace(instance="b"), alone._replace(row="longer", value=50.0)]
    assert plan_costs([auto, alone, *others]) == {"row": [0.25]}


def test_a_subset_is_spread_over_the_whole_set():
    assert evenly_spaced(list("abcdefghi"), 3) == ["b", "e", "h"]


def test_runs_are_written_down_and_not_made_twice(tmp_path):
    results = tmp_path / "proofs.jsonl"
    arguments = [
        str(tmp_path),
        "--results",
        str(results),
        "--row",
        "cases",
        "--solver",
        "combiroute",
    ]
    for _ in range(2):
        outcome = CliRunner().invoke(main, arguments)
        assert outcome.exit_code == 0
        assert "| The six airlift cases | 20 s | 6 of 6 |" in outcome.stdout
    assert len(results.read_text().splitlines()) == 6
