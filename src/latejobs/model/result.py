"""What a solver returns."""

from dataclasses import dataclass
from enum import StrEnum
from numbers import Rational
from typing import Any

import numpy as np

from latejobs.model.columns import Column, Flags, Ints
from latejobs.model.extras import require
from latejobs.model.instance import Instance


class Status(StrEnum):
    """How much is known."""

    OPTIMAL = "optimal"  #: a schedule, and a proof that none is better
    FEASIBLE = "feasible"  #: a schedule, and a bound below it
    INFEASIBLE = "infeasible"  #: a proof that no schedule meets the deadlines
    UNKNOWN = "unknown"  #: neither a schedule nor that proof


@dataclass(frozen=True, slots=True)
class Progress:
    """The state of a running search. ``objective`` and ``gap`` are None until there is a schedule."""

    objective: float | None
    lower_bound: float
    gap: float | None
    runtime: float


@dataclass(frozen=True, slots=True)
class Conflict:
    """Jobs that cannot all meet their deadlines, although they can if any one of them is left out."""

    #: Their indices.
    jobs: tuple[int, ...]
    #: None of them can start before this time.
    start: Any
    #: All of them must end by this time.
    deadline: Any
    #: In any order, one of them passes its deadline by at least this much.
    missing: Any


@dataclass(slots=True, eq=False, repr=False)
class Result:
    """A schedule, and how good it is. Without a schedule, the arrays are empty and ``objective`` is None."""

    status: Status
    objective: float | None
    #: No schedule is better. It is ``inf`` when there is no schedule at all.
    lower_bound: float
    #: (objective - lower_bound) / objective.
    gap: float | None
    #: The indices of all jobs, late ones too, in processing order.
    sequence: Ints
    #: ``start``, ``end`` and ``late`` have one entry a job, in input order. Times are dates if the jobs have dates.
    start: Column
    end: Column
    late: Flags
    method: str
    #: Seconds.
    runtime: float
    #: ``stopped`` says why the search ended. The other counts depend on the method.
    stats: dict[str, Any]
    instance: Instance
    objective_name: str = "late_jobs"
    #: Why the status is ``infeasible``.
    conflict: Conflict | None = None

    @property
    def tardiness(self) -> Column:
        """How long after its due date each job ends, in working time."""
        return self._distance(1)

    @property
    def earliness(self) -> Column:
        """How long before its due date each job ends, in working time. It is 0 for a job without one."""
        return self._distance(-1)

    def _distance(self, sign: int) -> Column:
        from latejobs.model.verify import exact_ends, in_units

        if not len(self.sequence):
            return np.empty(0, np.int64)
        jobs = self.instance.scaled(self.objective_name)
        end = exact_ends(self.instance, self)
        steps = np.where(self.instance.due_date == np.inf, 0, np.maximum(sign * (end - jobs.d), 0))
        timeline = self.instance.timeline
        if timeline is None:
            return in_units(jobs, steps)
        return (steps * timeline.ticks_per_step(jobs)).astype(np.int64).astype("m8[us]")

    def to_dict(self) -> dict[str, Column]:
        """The schedule and the jobs' data as arrays, in processing order. ``index`` is the place in the input."""
        from latejobs.model.report import schedule_columns

        return {"index": self.sequence.copy(), **schedule_columns(self)}

    def to_pandas(self) -> Any:
        """``to_dict`` as a pandas frame, indexed by the jobs' places in the input."""
        return require("pandas", "Result.to_pandas").DataFrame(self.to_dict()).infer_objects().set_index("index")

    def to_polars(self) -> Any:
        """``to_dict`` as a Polars frame."""
        columns = {
            field: [float(v) if isinstance(v, Rational) else v for v in values] if values.dtype == object else values
            for field, values in self.to_dict().items()
        }
        return require("polars", "Result.to_polars").DataFrame(columns)

    def _repr_html_(self) -> str:
        from latejobs.model.report import html_table

        return html_table(self)

    def __repr__(self) -> str:
        return (
            f"<Result: {self.status}, objective {self.objective}, lower bound {self.lower_bound}, "
            f"{int(self.late.sum()):,} of {len(self.instance):,} jobs late>"
        )
