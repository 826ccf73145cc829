"""The integer programme of Baptiste et al. (§2.1), in HiGHS."""

import numpy as np

from latejobs._core.sorting import argsort
from latejobs.model.columns import Flags
from latejobs.solvers.deadlines.incumbent import Incumbent
from latejobs.solvers.deadlines.packing import Packing
from latejobs.solvers.highs import Model, Outcome

# Beyond this many non-zeros for each job and row, the model is written with running totals.
_MOST_DENSE_ENTRIES_PER_LINE = 50
_BYTES_PER_ENTRY = 60


def solve_ilp(packing: Packing, incumbent: Incumbent, *, whole: bool, **options: bool | int | float | str) -> bool:
    """Offer what HiGHS finds, and return whether that settles the packing. It does not if the numbers are too large.

    ``whole`` says that every better schedule lies in this packing, so that its bounds hold for the search.
    """
    search = incumbent.search
    dense = packing.entries <= _MOST_DENSE_ENTRIES_PER_LINE * (packing.n + len(packing.room))
    with search.holding(_BYTES_PER_ENTRY * (packing.entries if dense else 2 * (packing.n + len(packing.room)))):
        model = _dense_model(packing) if dense else _running_model(packing)
    if not model.trusted:
        return False

    def report(outcome: Outcome) -> None:
        if outcome.x is not None:
            chosen: Flags = outcome.x[: packing.n] > 0.5
            incumbent.offer(packing, chosen)
        if whole and outcome.proven_bound is not None:
            incumbent.cap(packing.value - outcome.proven_bound)

    incumbent.count("ilps")
    outcome = model.solve(search, cutoff=packing.value - incumbent.wanted + 1, report=report, **options)  # type: ignore[arg-type]
    incumbent.count("ilp_nodes", outcome.nodes)
    return outcome.proven_bound is not None and packing.value - outcome.proven_bound < incumbent.wanted


def _dense_model(packing: Packing) -> Model:
    """Model (1)-(3) as printed."""
    length = packing.last - packing.first
    job = np.repeat(np.arange(packing.n), length)
    row = np.arange(len(job)) - (np.cumsum(length) - packing.last)[job]
    order = argsort(row)
    model = Model(-packing.w, integer=True)
    starts = np.searchsorted(row[order], np.arange(len(packing.room) + 1))
    model.add_rows(starts, job[order], packing.p[job[order]], upper=packing.room)
    return model


def _running_model(packing: Packing) -> Model:
    """The same with a variable for each row's load: the load before it, plus jobs that start, less jobs that end."""
    n, m = packing.n, len(packing.room)
    jobs, rows = np.arange(n), np.arange(m)
    row = np.concatenate((packing.first, packing.last, rows, rows + 1))
    column = np.concatenate((jobs, jobs, n + rows, n + rows))
    value = np.concatenate((packing.p, -packing.p, np.full(m, -1), np.full(m, 1)))
    order = argsort(row)[: np.count_nonzero(row < m)]
    model = Model(
        np.append(-packing.w, np.zeros(m)), 0, np.append(np.ones(n), packing.room), integer=np.arange(n + m) < n
    )
    model.add_rows(np.searchsorted(row[order], np.arange(m + 1)), column[order], value[order], 0, 0)
    return model
