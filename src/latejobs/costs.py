"""Schedules for any cost of completion time, given as a table."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from latejobs._core.tardiness.costs import Costs
from latejobs.model.columns import MAX_JOBS, Column, Ints, as_list, column
from latejobs.model.errors import InputError, show
from latejobs.model.result import Progress, Status
from latejobs.model.scaling import LIMIT, Unit, common_factor, scale, total
from latejobs.solvers.search import Search
from latejobs.solvers.solve import _initial_sequence
from latejobs.solvers.tardiness import FOR_ANY_COST
from latejobs.solvers.tardiness.problem import Problem


@dataclass(slots=True, eq=False, repr=False)
class CostResult:
    """A schedule for a table of costs. The fields mean what they do in ``Result``."""

    status: Status
    objective: float
    lower_bound: float
    gap: float
    sequence: Ints
    start: Ints
    end: Ints
    method: str
    runtime: float
    stats: dict[str, Any]

    def __repr__(self) -> str:
        return f"<CostResult: {self.status}, objective {self.objective}, lower bound {self.lower_bound}>"


def solve_costs(
    processing_time: Any,
    cost: Any,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    memory_limit: int | None = None,
    gap: float = 0,
    initial: Any = None,
    progress: Callable[[Progress], object] | None = None,
) -> CostResult:
    """Minimise Σ cost[j][C_j], where C_j is the end of job j on a machine that starts at 0 and never idles.

    This is the problem of chapter 5 of Abdul-Razaq's thesis (1987).

    Parameters
    ----------
    processing_time
        A whole number for each job.
    cost
        A row for each job, with an entry for each time from 0 to the total of ``processing_time``. Entries are
        finite, and may be negative or decimal. Those before a job's own duration have no effect.
    method
        ``"auto"``, ``"held-karp"``, ``"bb-penalties"``, ``"bb-modifiers-1"`` or ``"bb-modifiers-2"``.

    The other keywords are those of ``solve``. The time limit starts to bite once the table has been read.

    Examples
    --------
    >>> result = solve_costs([1, 2], [[0, 5, 5, 1], [0, 0, 2, 4]])
    >>> print(result.status, result.objective, result.sequence)
    optimal 3 [1 0]
    """
    search = Search(time_limit, memory_limit, gap, progress)
    if not isinstance(method, str) or method not in FOR_ANY_COST:
        raise InputError(f"method {show(method)} does not take a table of costs; use one of: {', '.join(FOR_ANY_COST)}")
    p = _durations(processing_time)
    table, search.unit = _scaled_table(cost, p)
    n = len(p)
    first = None
    if initial is not None:
        first = _initial_sequence(initial.sequence if isinstance(initial, CostResult) else initial, n)

    # Kernels take costs from 0 up, so each row gives up its least entry.
    least = table.min(axis=1)
    table -= least[:, np.newaxis]
    search.lower = offset = int(least.sum())
    problem = None
    if n:
        step = max(1, common_factor(p))
        problem = Problem(Costs(p // step, table=table[:, ::step]), search, np.arange(n), offset=offset)
        if first is not None:
            problem.offer(first)
    else:
        search.offer(0, np.empty(0, np.int64))

    def work() -> None:
        if problem is not None:
            with search.holding(table.nbytes):
                FOR_ANY_COST[method][0](problem)

    def finish() -> CostResult:
        sequence, end = search.solution, np.empty(n, np.int64)
        end[sequence] = np.cumsum(p[sequence])
        if int(table[np.arange(n), end].sum()) + offset != search.upper:
            raise RuntimeError(f"fault in latejobs: {method} gave a schedule that is not worth what it claims")
        objective, lower_bound = search.unit.value(search.upper), search.unit.value(search.lower)
        return CostResult(
            search.status,
            objective,
            lower_bound,
            search.gap or 0.0,
            sequence,
            end - p,
            end,
            method,
            search.elapsed,
            search.stats,
        )

    return search.run(work, finish)


def _durations(values: Any) -> Ints:
    p = column(values, "processing_time")
    for job in np.flatnonzero((p % 1 != 0) | (p >= MAX_JOBS))[:1]:
        reason = f"is {show(p[job])}, but a table of costs needs whole numbers below {MAX_JOBS:,}"
        raise InputError(reason, int(job), "processing_time")
    return p.astype(np.int64)


def _scaled_table(cost: Any, p: Ints) -> tuple[Ints, Unit]:
    """A new table of integers, whose rows range over at most 2^62 in all."""
    n, width = len(p), total(p) + 1
    if getattr(cost, "ndim", 1) == 2:
        cost = list(np.asarray(cost) if not isinstance(cost, np.ndarray) else cost)
    given = as_list(cost, "cost")
    if len(given) != n:
        raise InputError(f"has {len(given)} rows for {n} jobs", field="cost")
    if not n:
        return np.zeros((0, 1), np.int64), Unit()
    rows = [_row(values, job, int(p[job]), width) for job, values in enumerate(given)]
    if len({row.dtype for row in rows}) > 1:
        rows = [row.astype(object) for row in rows]  # a float64 would round large integers

    def extent(steps: Any) -> int:
        table = steps["cost"].reshape(n, width)
        return sum(max(0, int(high)) - min(0, int(low)) for high, low in zip(table.max(1), table.min(1), strict=True))

    steps, unit = scale({"cost": np.concatenate(rows)}, extent, "the total cost", LIMIT)
    return steps["cost"].reshape(n, width).copy(), unit


def _row(values: Any, job: int, duration: int, width: int) -> Column:
    try:
        row = column(values, "cost", due=True).copy()
    except InputError as error:
        if error.job is None:
            raise InputError(error.reason, job, "cost") from None
        raise InputError(f"at time {error.job} {error.reason.partition(';')[0]}", job, "cost") from None
    if len(row) != width:
        raise InputError(f"has {len(row)} entries, but needs one for each time from 0 to {width - 1}", job, "cost")
    row[:duration] = row[duration]
    for time in np.flatnonzero(row[duration:] == np.inf)[:1]:
        raise InputError(f"at time {time + duration} is missing or infinite, but must be a finite number", job, "cost")
    return row
