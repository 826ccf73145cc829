"""An independent check of a result. It shares no logic with the solvers."""

from typing import Any

import numpy as np

from latejobs.model.columns import Column, Ints, as_fraction
from latejobs.model.errors import VerificationError
from latejobs.model.instance import Instance
from latejobs.model.jobs import Jobs
from latejobs.model.result import Result, Status


def verify(instance: Instance, result: Result) -> None:
    """Raise ``VerificationError`` unless ``result`` holds a valid schedule that is worth what it claims.

    The check covers the sequence, the times, the late flags, the objective, and that the status and the bound
    agree with it. It does not prove the bound again.
    """
    if result.status not in (Status.OPTIMAL, Status.FEASIBLE):
        raise VerificationError(f"the status is {result.status}, so there is no schedule to verify")
    jobs = instance.scaled(result.objective_name)
    for field in ("sequence", "start", "end", "late"):
        if np.shape(getattr(result, field)) != (jobs.n,):
            raise VerificationError(f"{field} has {np.size(getattr(result, field))} entries for {jobs.n} jobs")

    def require(holds: Any, fault: str) -> None:
        for job in np.flatnonzero(~np.asarray(holds, bool))[:1]:
            raise VerificationError(f"job {instance.name_of(int(job))} {fault}")

    order = np.asarray(result.sequence)
    require(np.isin(np.arange(jobs.n), order), "is not in the sequence")
    order = order.astype(np.int64)
    require(np.isfinite(np.asarray(result.start, float)), "has no start time")
    start = _exact_starts(jobs, order, np.asarray(result.start))
    end = start + jobs.p
    previous_end = np.zeros_like(end)
    previous_end[order[1:]] = end[order[:-1]]

    require(start >= 0, "starts before time 0")
    require(start >= previous_end, "starts before the previous job ends")
    require(_in_units(jobs, end) == np.asarray(result.end), "does not end one processing time after its start")
    if jobs.r is not None:
        require(start >= jobs.r, "starts before its release date")
    if jobs.deadline is not None:
        require(end <= jobs.deadline, "ends after its deadline")
    if jobs.h is not None:
        require(start == previous_end, "follows idle time, which this objective does not allow")
    require((end > jobs.d) == np.asarray(result.late), "has the wrong late flag")
    _check_claims(result, _worth(jobs, end))


def _exact_starts(jobs: Jobs, order: Ints, claimed: Column) -> Column:
    """The starts in integer steps, or in fractions of steps. Floats cannot always tell neighbouring steps apart,
    so a start that reads the same as the earliest possible one is taken to be that one."""
    work_before = np.cumsum(jobs.p[order]) - jobs.p[order]
    idle = 0 if jobs.r is None else np.maximum.accumulate(np.maximum(jobs.r[order] - work_before, 0))
    earliest = np.empty(jobs.n, np.int64)
    earliest[order] = work_before + idle
    same = jobs.time_unit.values(earliest) == claimed
    if same.all():
        return earliest
    start = earliest.astype(object)
    start[~same] = [as_fraction(time) / jobs.time_unit.size for time in claimed[~same]]
    return start


def _in_units(jobs: Jobs, steps: Column) -> Column:
    if steps.dtype.kind == "i":
        return jobs.time_unit.values(steps)
    return np.array([_number(step * jobs.time_unit.size, jobs.time_unit.whole) for step in steps], object)


def _number(value: Any, whole: bool) -> float:
    return int(value) if whole and value.denominator == 1 else float(value)


def _worth(jobs: Jobs, end: Column) -> float:
    if jobs.objective == "late_jobs":
        steps = sum(jobs.w[end > jobs.d].tolist())
    else:
        lateness = end.astype(object) - jobs.d
        steps = sum(jobs.w * np.maximum(lateness, 0))
        if jobs.h is not None:
            steps += sum(jobs.h * np.maximum(-lateness, 0))
    return _number(steps * jobs.cost_unit.size, jobs.cost_unit.whole)


def _check_claims(result: Result, worth: float) -> None:
    if result.objective != worth:
        raise VerificationError(f"the schedule is worth {worth}, but claims {result.objective}")
    if not result.lower_bound <= worth:
        raise VerificationError(f"the lower bound {result.lower_bound} is above the objective {worth}")
    if result.status == Status.OPTIMAL and result.lower_bound != worth:
        raise VerificationError(f"the status is optimal, but the bound {result.lower_bound} is below {worth}")
