"""The jobs of one machine, in the caller's units."""

from typing import Any

import numpy as np

from latejobs.model.columns import Column, as_list, column
from latejobs.model.errors import InputError, show
from latejobs.model.jobs import OBJECTIVES, Jobs, scale_jobs


class Instance:
    """Jobs for one machine. Each argument is a list, an array or a data frame's column, with one value a job.

    Parameters
    ----------
    processing_time
        How long each job takes.
    due_date
        A job that ends after it is late. ``None`` or ``inf`` marks a job that is never late.
    weight
        The cost of being late. The default is 1.
    release_date
        The earliest start. The default is 0.
    deadline
        The latest end that is allowed at all. ``None`` or ``inf`` marks a job without one.
    earliness_weight
        The cost of each unit of time early, for ``objective="earliness_tardiness"``. The default is 1.
    name
        Labels for the output. The default is each job's index.

    The values are copied, and an instance never changes. Decimals count as written: 0.1 + 0.2 fits 0.3.

    Examples
    --------
    >>> len(Instance(processing_time=[4, 2, 5], due_date=[5, 5, 9], weight=[2, 6, 4]))
    3
    """

    __slots__ = ("_columns", "_names", "_scaled")

    def __init__(
        self,
        processing_time: Any,
        due_date: Any = None,
        weight: Any = None,
        *,
        release_date: Any = None,
        deadline: Any = None,
        earliness_weight: Any = None,
        name: Any = None,
    ) -> None:
        self._names = None if name is None else tuple(map(str, as_list(name, "name")))
        try:
            p = column(processing_time, "processing_time")
            n = len(p)
            columns = {
                "processing_time": p,
                "due_date": column(np.full(n, np.inf) if due_date is None else due_date, "due_date", n=n, due=True),
                "weight": column(np.ones(n, np.int64) if weight is None else weight, "weight", n=n),
            }
            if release_date is not None:
                columns["release_date"] = column(release_date, "release_date", n=n)
            if deadline is not None:
                columns["deadline"] = column(deadline, "deadline", n=n, due=True)
            if earliness_weight is not None:
                columns["earliness_weight"] = column(earliness_weight, "earliness_weight", n=n)
        except InputError as error:
            if self._names is not None and error.job is not None and error.job < len(self._names):
                error.job_name = self._names[error.job]
            raise
        if self._names is not None and len(self._names) != n:
            raise InputError(f"has {len(self._names)} values for {n} jobs", field="name")
        self._columns = columns
        self._scaled = {"late_jobs": scale_jobs(columns)}

    @property
    def processing_time(self) -> Column:
        return self._columns["processing_time"]

    @property
    def due_date(self) -> Column:
        return self._columns["due_date"]

    @property
    def weight(self) -> Column:
        return self._columns["weight"]

    @property
    def release_date(self) -> Column | None:
        return self._columns.get("release_date")

    @property
    def deadline(self) -> Column | None:
        return self._columns.get("deadline")

    @property
    def earliness_weight(self) -> Column | None:
        return self._columns.get("earliness_weight")

    @property
    def name(self) -> tuple[str, ...]:
        return tuple(map(str, range(len(self)))) if self._names is None else self._names

    def name_of(self, job: int) -> str:
        """One job's name."""
        return str(job) if self._names is None else self._names[job]

    def replace(self, **changes: Any) -> "Instance":
        """A copy in which the given arguments are different."""
        return Instance(**{**self._columns, "name": self._names, **changes})

    def scaled(self, objective: str = "late_jobs") -> Jobs:
        """The integers that the solvers see."""
        if objective not in OBJECTIVES:
            raise InputError(f"objective is {show(objective)}; it must be one of {', '.join(OBJECTIVES)}")
        if objective not in self._scaled:
            self._check_for_tardiness(objective)
            self._scaled[objective] = scale_jobs(self._columns, objective)
        return self._scaled[objective]

    def _check_for_tardiness(self, objective: str) -> None:
        jobs = self._scaled["late_jobs"]
        for field, present in (("release_date", jobs.r), ("deadline", jobs.deadline)):
            if present is not None:
                raise InputError(
                    f"cannot be used with the objective {objective!r}: leave it out, or use 'late_jobs'",
                    field=field,
                )
        if objective == "earliness_tardiness":
            early_costs = 1 if self.earliness_weight is None else self.earliness_weight
            for job in np.flatnonzero((self.due_date == np.inf) & (early_costs > 0))[:1]:
                raise InputError(
                    "is missing, so earliness has no meaning: give it, or an earliness_weight of 0",
                    int(job),
                    "due_date",
                )

    def __len__(self) -> int:
        return len(self._columns["processing_time"])

    def __repr__(self) -> str:
        return f"<Instance: {len(self):,} jobs with {', '.join(self._columns)}>"
