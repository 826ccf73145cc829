"""verify catches each way in which a result can be wrong."""

import dataclasses

import numpy as np
import pytest

from latejobs import Instance, Status, VerificationError, solve, verify

JOBS = Instance([4, 2, 5], [5, 5, 9], [2, 6, 4])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sequence": [1, 1, 0]}, "job 2 is not in the sequence"),
        ({"sequence": [1, 2]}, "sequence has 2 entries"),
        ({"start": [6, 0, 2], "end": [10, 2, 7]}, "job 0 starts before the previous job ends"),
        ({"start": [7, -1, 2], "end": [11, 1, 7]}, "job 1 starts before time 0"),
        ({"end": [11, 2, 6]}, "job 2 does not end one processing time after"),
        ({"late": [False, False, False]}, "job 0 has the wrong late flag"),
        ({"objective": 1, "lower_bound": 1}, "worth 2, but claims 1"),
        ({"lower_bound": 3}, "above the objective"),
        ({"lower_bound": 1}, "optimal, but the bound"),
        ({"status": Status.UNKNOWN}, "no schedule"),
    ],
)
def test_a_changed_result_is_refused(changes, message):
    changes = {key: np.array(value) if isinstance(value, list) else value for key, value in changes.items()}
    with pytest.raises(VerificationError, match=message):
        verify(JOBS, dataclasses.replace(solve(JOBS), **changes))


@pytest.mark.parametrize(
    ("changes", "message"),
    [({"release_date": [0, 1, 0]}, "job 1 starts before its release"), ({"deadline": [10, 9, 9]}, "job 0 ends after")],
)
def test_windows_are_checked(changes, message):
    with pytest.raises(VerificationError, match=message):
        verify(JOBS.replace(**changes), solve(JOBS))


def test_idle_time_is_allowed_until_it_makes_a_job_late():
    result = solve(JOBS)
    verify(JOBS, dataclasses.replace(result, start=result.start + 1.5, end=result.end + 1.5))
    with pytest.raises(VerificationError, match="job 2 has the wrong late flag"):
        verify(JOBS, dataclasses.replace(result, start=result.start + 2.5, end=result.end + 2.5))
