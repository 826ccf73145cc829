"""What the search for the largest optimality box returns."""

from dataclasses import dataclass
from typing import Any

from latejobs.model.columns import Ints
from latejobs.model.result import Status
from latejobs.uncertain.box import Box
from latejobs.uncertain.instance import Instance


@dataclass(slots=True, eq=False, repr=False)
class Result:
    """A sequence, and how good it is. There always is one, so the status is ``optimal`` or ``feasible``."""

    status: Status
    relative_perimeter: float
    #: No sequence has a larger relative perimeter.
    upper_bound: float
    #: (upper_bound - relative_perimeter) / upper_bound.
    gap: float
    #: The indices of all jobs, in processing order.
    sequence: Ints
    box: Box
    method: str
    #: Seconds.
    runtime: float
    #: ``stopped`` says why the search ended. The other counts depend on the method.
    stats: dict[str, Any]
    instance: Instance

    @property
    def objective(self) -> float:
        """The relative perimeter, under the name that the other problems use."""
        return self.relative_perimeter

    @property
    def segments(self) -> list[tuple[float, float] | None]:
        """``(start, end)`` or None for each job, in input order."""
        return self.box.segments

    def __repr__(self) -> str:
        return (
            f"<Result: {self.status}, relative perimeter {self.relative_perimeter:.6g}, "
            f"upper bound {self.upper_bound:.6g}, {len(self.instance):,} jobs>"
        )
