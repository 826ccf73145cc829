"""One row of the table of methods."""

from collections.abc import Callable
from dataclasses import dataclass

from latejobs.model.jobs import Jobs
from latejobs.solvers.search import Search


@dataclass(frozen=True, slots=True)
class Method:
    """An algorithm that ``solve`` can run, by name or as this object."""

    name: str
    #: Offers sequences (int64 arrays with every job) and bounds to the search. It gets at least one job.
    run: Callable[[Jobs, Search], None]
    #: One line for ``latejobs methods``.
    summary: str
    objectives: tuple[str, ...] = ("late_jobs",)
    release_dates: bool = False
    deadlines: bool = False
    #: Whether it always ends with a proof, given the time and the memory.
    exact: bool = True
    #: Gives any further reason why the method does not apply, such as "needs equal weights".
    condition: Callable[[Jobs], str | None] | None = None

    def obstacle(self, jobs: Jobs) -> str | None:
        """Why the method does not apply to these jobs, or None if it does."""
        if jobs.objective not in self.objectives:
            return f"minimises {' or '.join(self.objectives)}, not {jobs.objective}"
        if jobs.r is not None and not self.release_dates:
            return "cannot handle release dates"
        if jobs.deadline is not None and not self.deadlines:
            return "cannot handle deadlines"
        return None if self.condition is None else self.condition(jobs)
