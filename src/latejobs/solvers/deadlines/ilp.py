"""The integer programme of Baptiste et al. (§2.1), in HiGHS."""

import numpy as np

from latejobs._core.sorting import argsort
from latejobs.model.columns import Flags, Ints
from latejobs.solvers.deadlines.incumbent import Incumbent
from latejobs.solvers.deadlines.packing import Packing
from latejobs.solvers.highs import Model, Outcome, bytes_needed

# Beyond this many non-zeros for each job and row, the model is written with running totals.
_MOST_DENSE_ENTRIES_PER_LINE = 50


def solve_ilp(packing: Packing, incumbent: Incumbent, *, whole: bool) -> bool:
    """Offer what HiGHS finds, and return whether that settles the packing. It does not if the numbers are too large.

    ``whole`` says that every better schedule lies in this packing, so that its bounds hold for the search.
    """
    search = incumbent.search
    lines = packing.n + len(packing.room)
    dense = packing.entries <= _MOST_DENSE_ENTRIES_PER_LINE * lines
    with search.holding(bytes_needed(lines, packing.entries if dense else 2 * lines)):
        columns = packing.first, packing.last, packing.p, packing.w, packing.room
        model = _dense_model(packing) if dense else running_model(*columns)
    if not model.trusted:
        return False

    def report(outcome: Outcome) -> None:
        if outcome.x is not None:
            chosen: Flags = outcome.x[: packing.n] > 0.5
            incumbent.offer(packing, chosen)
        if whole and outcome.proven_bound is not None:
            incumbent.cap(packing.value - outcome.proven_bound)

    incumbent.count("ilps")
    outcome = model.solve(search, cutoff=packing.value - incumbent.wanted + 1, report=report)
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


def running_model(
    first: Ints, last: Ints, load: Ints, gain: Ints, room: Ints, counts: tuple[Ints, Ints] | None = None
) -> Model:
    """The same with a variable for each row's load: the load before it, plus jobs that start, less jobs that end.

    ``counts`` has a group and a number for each job. It adds a whole variable for each group's sum, and for theirs.
    """
    n, m = len(load), len(room)
    jobs, rows, ends = np.arange(n), np.arange(m), last < m
    # Each block of entries is their rows, their variables and their values. The variable of row k is n + k.
    blocks = [(first, jobs, load), (last[ends], jobs[ends], -load[ends]), (rows[1:], n + rows[:-1], np.ones(m - 1))]
    lower, upper = [np.zeros(n), np.full(m, np.minimum(load, 0).sum())], [np.ones(n), room]
    if counts is not None:
        group, number = counts
        sums = m + np.arange(group.max() + 2)
        blocks += [(m + group, jobs, number), (np.full(len(sums) - 1, sums[-1]), n + sums[:-1], np.ones(len(sums) - 1))]
        for limits, part in ((lower, np.minimum(number, 0)), (upper, np.maximum(number, 0))):
            limits.append(np.append(np.bincount(group, part), part.sum()))
        rows = np.append(rows, sums)
    row, column, value = map(np.concatenate, zip(*blocks, (rows, n + rows, -np.ones(len(rows))), strict=True))
    integer = np.concatenate((np.ones(n, np.bool_), rows >= m))
    model = Model(np.append(-gain, np.zeros(len(rows))), np.concatenate(lower), np.concatenate(upper), integer=integer)
    order = argsort(row)
    model.add_rows(np.searchsorted(row[order], np.arange(len(rows) + 1)), column[order], value[order], 0, 0)
    return model
