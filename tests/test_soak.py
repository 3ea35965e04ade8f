import sys

import pytest

from benchmarks.soak import soak


@pytest.mark.skipif(sys.platform != "linux", reason="Uses Linux's process controls.")
def test_a_short_soak_loses_no_job_and_finishes_none_twice(tmp_path):
    report = soak(tmp_path, jobs=24, kills=4, workers=2, seed=1, lease_seconds=3)
    assert (report.lost, report.finished_twice) == (0, 0)
    assert report.outcomes == {"succeeded": 24}
