"""The jobs of one machine, in the caller's units."""

from typing import TYPE_CHECKING, Any

import numpy as np

from latejobs.model.columns import Column, as_list, as_names, check_aligned, column
from latejobs.model.errors import InputError, show
from latejobs.model.jobs import OBJECTIVES, Jobs, scale_jobs
from latejobs.model.pickling import Unpickled

if TYPE_CHECKING:
    from latejobs.model.calendar import Calendar
    from latejobs.model.source import Source
    from latejobs.model.timeline import Timeline

TIME_FIELDS = ("processing_time", "due_date", "release_date", "deadline")


class Instance(Unpickled):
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
    start
        When work can begin. Dates need it: a ``datetime``, text such as ``"2027-03-01 08:00"``, or ``"now"``.
    timezone
        The zone of dates that have none, such as ``"Europe/Berlin"``. The default is that of ``start``.
    calendar
        A ``Calendar`` of working time. The default is all the time.
    time_unit
        What plain numbers count, such as ``"hours"``, or a mapping with a unit for each field.

    Times may be numbers, dates or durations. A due date without a time means the end of that day. The attributes
    give numbers (working time since the start, in ``time_unit``), and ``columns()`` gives the dates.

    The values are copied, and an instance never changes. Decimals count as written: 0.1 + 0.2 fits 0.3.

    Examples
    --------
    >>> len(Instance(processing_time=[4, 2, 5], due_date=[5, 5, 9], weight=[2, 6, 4]))
    3
    """

    __slots__ = ("_columns", "_names", "_scaled", "source", "time_unit", "timeline")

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
        start: Any = None,
        timezone: Any = None,
        calendar: "Calendar | None" = None,
        time_unit: Any = None,
    ) -> None:
        self._names = None if name is None else as_names(name)
        #: How the file was understood, if ``read`` made the instance.
        self.source: Source | None = None
        #: None if all times are plain numbers.
        self.timeline: Timeline | None = None
        self.time_unit: str | None = None
        times = {"processing_time": processing_time, "due_date": due_date}
        if release_date is not None:
            times["release_date"] = release_date
        if deadline is not None:
            times["deadline"] = deadline
        if hasattr(processing_time, "iloc") or hasattr(due_date, "iloc"):
            check_aligned({**times, "weight": weight, "earliness_weight": earliness_weight, "name": name})
        try:
            if start is None and timezone is None and calendar is None and time_unit is None:
                try:
                    columns = _numbers(times)
                except InputError:
                    columns = self._with_units(times, None, None, None, None)
            else:
                columns = self._with_units(times, start, timezone, calendar, time_unit)
            n = len(columns["processing_time"])
            columns["weight"] = column(np.ones(n, np.int64) if weight is None else weight, "weight", n=n)
            if earliness_weight is not None:
                columns["earliness_weight"] = column(earliness_weight, "earliness_weight", n=n)
        except InputError as error:
            if self._names is not None and error.job is not None and error.job < len(self._names):
                error.job_name = self._names[error.job]
            raise error from None
        if self._names is not None and len(self._names) != n:
            raise InputError(f"has {len(self._names)} values for {n} jobs", field="name")
        self._columns = columns
        self._scaled = {"late_jobs": self._scale("late_jobs")}

    def _with_units(
        self, times: dict[str, Any], start: Any, timezone: Any, calendar: Any, unit: Any
    ) -> dict[str, Column]:
        from latejobs.model.ticks import is_timed
        from latejobs.model.timeline import Timeline, shared_unit

        self.time_unit = shared_unit(unit, times)
        if start is None and timezone is None and calendar is None and (unit is None or self.time_unit):
            try:
                return _numbers(times)
            except InputError:
                if not any(map(is_timed, times.values())):
                    raise
        if times["due_date"] is None:
            times["processing_time"] = as_list(times["processing_time"], "processing_time")
            times["due_date"] = [None] * len(times["processing_time"])
        self.timeline = Timeline(times, start, timezone, calendar, unit)
        self.time_unit = self.timeline.unit
        return self.timeline.numbers()

    def _scale(self, objective: str) -> Jobs:
        if self.timeline is None:
            return scale_jobs(self._columns, objective)
        return self.timeline.scaled(self._columns, objective)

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

    def columns(self) -> dict[str, Column]:
        """The fields but ``name``, with dates and durations as such."""
        timed = {} if self.timeline is None else {field: self.timeline.column(field) for field in self.timeline.given}
        return self._columns | timed

    def replace(self, **changes: Any) -> "Instance":
        """A copy in which the given arguments are different."""
        times = {"time_unit": self.time_unit} if self.timeline is None else self.timeline.arguments()
        return Instance(**{**self._columns, **times, "name": self._names, **changes})

    def scaled(self, objective: str = "late_jobs") -> Jobs:
        """The integers that the solvers see."""
        if objective not in OBJECTIVES:
            raise InputError(f"objective is {show(objective)}; it must be one of {', '.join(OBJECTIVES)}")
        if objective not in self._scaled:
            self._check_for_tardiness(objective)
            self._scaled[objective] = self._scale(objective)
        return self._scaled[objective]

    def _check_for_tardiness(self, objective: str) -> None:
        jobs = self._scaled["late_jobs"]
        for field, present in (("release_date", jobs.r), ("deadline", jobs.deadline)):
            if present is not None:
                how = "" if self.source is None else f" with --columns {field}=- (columns= in Python)"
                raise InputError(
                    f"cannot be used with the objective {objective!r}: leave it out{how}, or use 'late_jobs'",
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


def _numbers(times: dict[str, Any]) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    n = None
    for field, values in times.items():
        if type(values) is not np.ndarray and hasattr(values, "__next__"):
            times[field] = values = as_list(values, field)  # it may be read again, as dates
        if values is None and n is not None:
            values = np.full(n, np.inf)
        columns[field] = array = column(values, field, n=n, due=field == "due_date" or field == "deadline")
        n = len(array)
    return columns
