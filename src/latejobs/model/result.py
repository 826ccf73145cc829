"""What a solver returns."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from latejobs.model.columns import Column, Flags, Ints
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
    #: ``start``, ``end`` and ``late`` have one entry a job, in input order.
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

    def __repr__(self) -> str:
        return (
            f"<Result: {self.status}, objective {self.objective}, lower bound {self.lower_bound}, "
            f"{int(self.late.sum()):,} of {len(self.instance):,} jobs late>"
        )
