"""The benchmark's own bookkeeping, which decides what gets published."""

from click.testing import CliRunner

from benchmarks import airlift
from benchmarks.quality.__main__ import main
from benchmarks.quality.comparison import comparison_rows
from benchmarks.quality.experiments import Selection, plan_runs, spread
from benchmarks.quality.runs import Outcome, Run, Verdict, append_result, read_results
from benchmarks.quality.trial import judge
from combiroute.routing.evaluation.evaluator import evaluate


def row(set_name, **values):
    """The table's row, given each solver's values on instances whose best known is 100."""
    results = {
        Run(set_name, str(number), 100, solver, 5.0): Outcome(
            Verdict.VALID if value else Verdict.INCOMPLETE, 5.0, value, 100.0
        )
        for solver, own in values.items()
        for number, value in enumerate(own)
    }
    return dict(zip(*comparison_rows(results), strict=True))


def test_a_subset_is_spread_evenly_by_size():
    sized = [(size, f"n{size}") for size in range(9, 0, -1)]
    assert [size for size, _ in spread(sized, 3)] == [2, 5, 8]
    assert len(spread(sized, 20)) == 9


def test_solvers_are_compared_on_the_instances_that_all_of_them_ran():
    cells = row("cvrp_x", combiroute=[101, 109], pyvrp=[103])
    assert (cells["Instances"], cells["PyVRP"], cells["VROOM"]) == ("1", "3.00%", "not run")
    assert (cells["Combiroute"], cells["Met"]) == ("1.00%; 5.00% on 2", "yes")


def test_a_missing_plan_is_shown_and_misses_the_target():
    cells = row("dethloff", combiroute=[100, None])
    assert (cells["Combiroute"], cells["Met"]) == ("0.00% (1 missed)", "no")
    assert row("cvrp_x", combiroute=[100, None], pyvrp=[103, 103])["Met"] == "no"


def test_a_target_is_not_met_by_a_tie_or_against_a_peer_that_did_not_run():
    assert row("jd", combiroute=[101], pyvrp=[101], vroom=[102])["Met"] == "no"
    assert row("jd", combiroute=[100], pyvrp=[101])["Met"] == "not run"


def test_a_plan_counts_only_if_the_evaluator_accepts_it():
    problem, plan = airlift.generate_with_plan(12, 1, "distance")
    verdicts = [judge(evaluate(problem, routes))[0] for routes in (plan, plan[1:], plan * 2)]
    assert verdicts == [Verdict.VALID, Verdict.INCOMPLETE, Verdict.INVALID]


def test_a_benchmark_resumes_after_the_runs_that_its_file_holds(tmp_path):
    path = tmp_path / "results.jsonl"
    first, *_ = plan_runs(Selection(None), ["replan"])
    for value in (2.0, 1.0):
        append_result(path, first, Outcome(Verdict.VALID, 1.0, value))
    assert read_results(path)[first].value == 1.0
    arguments = ["run", "--parts", "replan", "--results", str(path), "--dry-run"]
    assert "2 runs to make, of 3" in CliRunner().invoke(main, arguments).output
