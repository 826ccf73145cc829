"""Due dates only: 1||ΣwU."""

from functools import partial

from latejobs.solvers.due_dates import auto, moore, recursions, reduction
from latejobs.solvers.due_dates.branch_and_bound import branch_and_bound
from latejobs.solvers.due_dates.order import on_open_jobs
from latejobs.solvers.method import Method

_BOUNDS = {"lp": "the LP bound", "nlj": "the bound from the number of late jobs", "dp": "the scaled DPLM bound"}

METHODS: tuple[Method, ...] = (
    Method("auto", on_open_jobs(auto.auto), "LP prices and a dynamic programme on a growing core"),
    Method("moore", on_open_jobs(moore.moore), "Moore-Hodgson, for equal weights", condition=moore.needs_equal_weights),
    Method(
        "lawler", on_open_jobs(moore.lawler), "Lawler, for agreeable weights", condition=moore.needs_agreeable_weights
    ),
    Method("dplm", on_open_jobs(recursions.dplm), "Lawler & Moore's recursion over time"),
    Method("sahni", on_open_jobs(recursions.sahni), "Sahni's recursion over weight"),
    Method("r+dplm", on_open_jobs(reduction.reduced_dplm), "Potts & Van Wassenhove's reduction, then DPLM"),
    *(
        Method(
            f"{prefix}bb{bound}",
            on_open_jobs(partial(branch_and_bound, bound=bound, reduce=bool(prefix))),
            f"Potts & Van Wassenhove's {steps} with {words}",
        )
        for prefix, steps in (("", "branch and bound"), ("r+", "reduction, then branch and bound"))
        for bound, words in _BOUNDS.items()
    ),
)
