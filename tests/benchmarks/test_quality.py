"""The benchmark's own bookkeeping, which decides what gets published."""

from click.testing import CliRunner

from benchmarks import airlift
from benchmarks.quality.__main__ import main
from benchmarks.quality.comparison import columns, comparison_rows
from benchmarks.quality.experiments import HALVES, Selection, pace, plan_runs, spread
from benchmarks.quality.report import report
from benchmarks.quality.runs import Outcome, Run, Verdict, append_result, read_results
from benchmarks.quality.trial import judge
from combiroute.routing.evaluation.evaluator import evaluate


def results_of(set_name, **values):
    """From each solver's values on instances whose best known is 100. A tuple is of seeds."""
    return {
        Run(set_name, str(number), 100, solver, 5.0, seed=seed): Outcome(
            Verdict.VALID if value else Verdict.INCOMPLETE, 5.0, value, 100.0
        )
        for solver, own in values.items()
        for number, seeds in enumerate(own)
        for seed, value in enumerate(seeds if isinstance(seeds, tuple) else [seeds])
    }


def row(set_name, **values):
    return dict(zip(*comparison_rows(results_of(set_name, **values)), strict=True))


def test_a_subset_is_spread_evenly_by_size():
    sized = [(size, f"n{size}") for size in range(9, 0, -1)]
    assert [size for size, _ in spread(sized, 3)] == [2, 5, 8]
    assert len(spread(sized, 20)) == 9


def test_solvers_are_compared_on_the_instances_that_all_of_them_ran():
    cells = row("ortec", combiroute=[101, 109], pyvrp=[103])
    assert (cells["Instances"], cells["PyVRP"]) == ("1", "3.00%")
    assert (cells["Combiroute"], cells["Met"]) == ("1.00%; 5.00% on 2", "yes")


def test_a_missing_plan_is_shown_and_misses_the_target():
    cells = row("dethloff", combiroute=[100, None])
    assert (cells["Combiroute"], cells["Met"]) == ("0.00% (1 missed)", "no")
    assert row("ortec", combiroute=[100, None], pyvrp=[103, 103])["Met"] == "no"


def test_a_target_is_not_met_by_a_tie_or_against_a_peer_that_did_not_run():
    assert row("jd", combiroute=[101], pyvrp=[101], vroom=[102])["Met"] == "no"
    assert row("jd", combiroute=[100], pyvrp=[101])["Met"] == "not run"


def test_an_instance_counts_once_however_many_seeds_it_has():
    cells = row("ortec", combiroute=[(100, 100, 103), 100], pyvrp=[102, 102])
    assert (cells["Combiroute"], cells["Seeds"]) == ("0.50%", "1 or 3")
    assert (cells["Our worst run"], cells["Met"]) == ("3.00%", "yes")


def test_one_bad_instance_or_seed_misses_a_target_that_the_mean_meets():
    assert row("ortec", combiroute=[100.4, 100], pyvrp=[100, 109])["Met"] == "yes"
    assert row("ortec", combiroute=[100.6, 100], pyvrp=[100, 109])["Met"] == "no"
    assert row("vrptw_solomon", combiroute=[(100.4, 100), 100, 100, 100])["Met"] == "yes"
    assert row("vrptw_solomon", combiroute=[(100.6, 100), 100, 100, 100])["Met"] == "no"


def test_the_report_lists_the_losses_with_or_without_the_targets():
    results = results_of("ortec", combiroute=[101, 101], pyvrp=[100.5, 102])
    assert "| Met |" in report(results)
    published = report(results, targets=False)
    assert "Met" not in published
    assert "| `ortec` | 0 | 1.00% | PyVRP | 0.50% |" in published
    assert "| `ortec` | 1 |" not in published


def test_the_halves_share_no_instance_and_each_has_every_size():
    chosen = [
        plan_runs(Selection(None, ["breaks"], ["combiroute"], seeds=(3, 4), half=half), ["compare"])
        for half in HALVES
    ]
    first, second = ({run.instance for run in runs} for runs in chosen)
    assert (len(first), len(second), first & second) == (5, 5, set())
    assert {(r.stops, r.seed) for r in chosen[0]} == {(r.stops, r.seed) for r in chosen[1]}
    assert {run.seed for run in chosen[0]} == {3, 4}


def test_only_a_run_with_the_time_that_filo2_took_is_compared_with_it():
    ours, filo2 = (Run("cvrp_x", "a", 100, solver, 5.0) for solver in ("combiroute", "filo2"))
    results = {filo2: Outcome(Verdict.VALID, 4.0, 102.0, 100.0)}
    assert (pace(ours, results), pace(filo2, results)) == (0.8, 1)
    results[ours] = Outcome(Verdict.VALID, 5.0, 101.0, 100.0)
    assert list(columns(results, "cvrp_x")) == ["filo2"]
    results[ours] = Outcome(Verdict.VALID, 4.0, 101.0, 100.0, pace=0.8)
    assert list(columns(results, "cvrp_x")) == ["filo2", "combiroute"]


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
