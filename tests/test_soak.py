import sys

import pytest

from benchmarks.soak.run import soak


@pytest.mark.skipif(sys.platform != "linux", reason="Uses Linux's process controls.")
def test_a_short_soak_loses_no_job_and_finishes_none_twice(tmp_path):
    report = soak(tmp_path, jobs=60, kills=6, workers=2, seed=1)
    assert (report.lost, report.finished_twice) == (0, 0)
    assert report.outcomes == {"succeeded": 60}
