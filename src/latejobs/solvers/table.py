"""The table of methods."""

from latejobs.model.errors import InputError, show
from latejobs.model.jobs import Jobs
from latejobs.solvers import deadlines, due_dates, release_dates, tardiness
from latejobs.solvers.method import Method

#: Each problem has its own ``auto``. Among rows of one name, the first that applies is used.
METHODS: tuple[Method, ...] = (
    *due_dates.METHODS,
    *deadlines.METHODS,
    *release_dates.METHODS,
    *tardiness.METHODS,
)


def applicable(jobs: Jobs) -> list[str]:
    """The names of the methods that apply, ``auto`` first."""
    names = dict.fromkeys(method.name for method in METHODS if method.obstacle(jobs) is None)
    return sorted(names, key=lambda name: name != "auto")


def choose(jobs: Jobs, wanted: str | Method) -> Method:
    """The row for a name. Raises ``InputError`` with the reason and the alternatives if none applies."""
    reason = "does not exist"
    for method in (wanted,) if isinstance(wanted, Method) else METHODS:
        if method is wanted or method.name == wanted:
            obstacle = method.obstacle(jobs)
            if obstacle is None:
                return method
            reason = obstacle
    name = wanted.name if isinstance(wanted, Method) else wanted
    raise InputError(f"method {show(name)} {reason}; for these jobs, use one of: {', '.join(applicable(jobs))}")
