"""What the flow shop's ``solve`` returns."""

from dataclasses import dataclass
from typing import Any

from latejobs.flowshop.instance import Instance
from latejobs.model.columns import Column, Ints
from latejobs.model.result import Status


@dataclass(slots=True, eq=False, repr=False)
class Result:
    """A schedule, and how good it is. There always is one, so the status is ``optimal`` or ``feasible``."""

    status: Status
    #: The makespan.
    objective: float
    lower_bound: float
    #: (objective - lower_bound) / objective.
    gap: float
    #: The indices of the jobs, in processing order on each machine.
    first_sequence: Ints
    second_sequence: Ints
    #: The times have one entry a job, in input order. Every job starts as early as its turn allows.
    first_start: Column
    first_end: Column
    second_start: Column
    second_end: Column
    method: str
    #: Seconds.
    runtime: float
    #: ``stopped`` says why the search ended. The other counts depend on the method.
    stats: dict[str, Any]
    instance: Instance

    def __repr__(self) -> str:
        return (
            f"<Result: {self.status}, makespan {self.objective}, lower bound {self.lower_bound}, "
            f"{len(self.instance):,} jobs>"
        )
