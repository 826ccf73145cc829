"""CP-SAT and HiGHS on the compact model, with zero gap. Their time includes building the model.

The model has one 0-1 variable a job, and a running total of the work that must be done by each due date and
deadline, so it has O(n) non-zeros.
"""

import math
from typing import NamedTuple

import highspy
import numpy as np
from ortools.sat.python import cp_model

import latejobs


class Answer(NamedTuple):
    objective: int | None
    proven: bool


class Step(NamedTuple):
    """The total grows by ``fixed + factor * on_time[job]``, and must then be at most ``time``."""

    time: int
    job: int
    factor: int
    fixed: int


def steps(jobs: latejobs.Instance) -> list[Step]:
    p, d = jobs.processing_time.tolist(), jobs.due_date.tolist()
    rows = [Step(d[j], j, p[j], 0) for j in range(len(p))]
    if jobs.deadline is not None:
        rows += [Step(time, j, -p[j], p[j]) for j, time in enumerate(jobs.deadline.tolist())]
    return sorted(rows, key=lambda step: step.time)


def cp_sat(jobs: latejobs.Instance, workers: int = 8, time_limit: float = math.inf) -> Answer:
    model = cp_model.CpModel()
    on_time = [model.new_bool_var("") for _ in range(len(jobs))]
    previous = 0
    for step in steps(jobs):
        work = model.new_int_var(0, step.time, "")
        model.add(work == previous + step.factor * on_time[step.job] + step.fixed)
        previous = work
    model.maximize(cp_model.LinearExpr.weighted_sum(on_time, jobs.weight.tolist()))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    solver.parameters.max_time_in_seconds = time_limit
    solver.parameters.absolute_gap_limit = 0
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Answer(None, False)
    return Answer(int(jobs.weight.sum()) - round(solver.objective_value), status == cp_model.OPTIMAL)


def highs(jobs: latejobs.Instance, time_limit: float = math.inf) -> Answer:
    n = len(jobs)
    time, job, factor, fixed = np.array(steps(jobs)).T
    m = len(time)
    solver = highspy.Highs()
    solver.silent()
    for option, value in (("mip_rel_gap", 0.0), ("mip_abs_gap", 0.0), ("time_limit", float(time_limit))):
        solver.setOptionValue(option, value)
    solver.addVars(n + m, np.zeros(n + m), np.concatenate((np.ones(n), time)))
    solver.changeColsCost(n, np.arange(n), -jobs.weight.astype(float))
    solver.changeColsIntegrality(n, np.arange(n), np.ones(n, np.uint8))
    # Row k: total[k] - factor * on_time[job] - total[k - 1] = fixed. The first row has no previous total.
    totals = n + np.arange(m)
    index = np.delete(np.column_stack((totals, job, totals - 1)).ravel(), 2)
    value = np.delete(np.column_stack((np.ones(m), -factor, -np.ones(m))).ravel(), 2)
    solver.addRows(m, fixed, fixed, len(index), np.maximum(0, 3 * np.arange(m) - 1), index, value)
    solver.run()
    best = solver.getObjectiveValue()
    if not math.isfinite(best):
        return Answer(None, False)
    return Answer(int(jobs.weight.sum()) + round(best), solver.getModelStatus() == highspy.HighsModelStatus.kOptimal)
