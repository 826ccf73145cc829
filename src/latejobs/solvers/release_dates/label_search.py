"""Sets up the label search: the positions of the master sequence, each with the starts that it needs."""

import numpy as np

from latejobs._core.release_dates.labels import search_labels
from latejobs._core.release_dates.master import master_sequence
from latejobs._core.release_dates.priced import PricedPath
from latejobs._core.sorting import argsort
from latejobs.model.scaling import NEVER
from latejobs.solvers.highs import Floats
from latejobs.solvers.release_dates.problem import Part

_CELLS_A_JOB = 256
_MOST_CELLS = 2**22
_BYTES_A_POSITION = 100


def priced_path(part: Part, prices: Floats, most_cells: int) -> PricedPath | None:
    """The path for the jobs that are not settled as late, or None if its table would pass ``most_cells``."""
    problem, search = part.problem, part.search
    # A job has a window in which it is on time and, with a deadline, one in which it is late.
    early, late = np.flatnonzero(part.possibly), np.flatnonzero(~part.surely & (problem.deadline < NEVER))
    job = np.concatenate((early, late))
    r = np.concatenate((problem.r[early], np.maximum(problem.r, problem.d - problem.p + 1)[late]))
    d = np.concatenate((problem.d[early], problem.deadline[late]))
    profit = np.concatenate((problem.w[early], np.zeros(len(late), np.int64)))
    order = argsort(d, search.meter)
    order = order[argsort(r[order], search.meter)]
    job, r, d, profit = job[order], r[order], d[order], profit[order]
    p = problem.p[job]
    most = min(most_cells // 8, search.free_memory // (4 * _BYTES_A_POSITION), 2**21)
    if (master := master_sequence(d, most, search.meter)) is None:
        return None
    window, leader = master
    with search.holding(_BYTES_A_POSITION * len(window)):
        # A job need follow a later leader only if it then ends after the leader's due date (Proposition 4).
        leads = window == leader
        first = np.where(leads, r[window], np.maximum((r + p)[leader], d[leader] - p[window] + 1))
        last = (d - p)[window]
        usable = first <= last
        window, first, last, leads = window[usable], first[usable], last[usable], leads[usable].astype(np.int64)
        coarseness = max(int(problem.p.sum()) // (_CELLS_A_JOB * problem.n), int(d.max(initial=0)) // _MOST_CELLS)
        shift = coarseness.bit_length()
        if int(((last - first) >> shift).sum(dtype=np.float64)) > min(most_cells, search.free_memory // 12):
            return None
        required = (part.surely | (problem.deadline < NEVER)).astype(np.int64)
        return PricedPath(job[window], first, last, profit[window], leads, problem.p, required, prices, shift, search.meter)


def tighten(part: Part, path: PricedPath, effort: int) -> None:
    """Improve the prices for about ``effort`` units of work, and drop the positions that they rule out."""
    meter = part.search.meter
    stop = meter.work + effort
    for _ in range(20):
        part.limit(path.improve_prices(part.value + 1, 40))
        if part.solved:
            return
        path.narrow(part.value + 1)
        if meter.work >= stop:
            return


def search_path(part: Part, path: PricedPath, width: int) -> None:
    """Look for a better sequence with ``width`` labels at a time. If those are enough, the part is solved."""
    if part.solved:
        return
    sequence, bound, states = search_labels(path, part.value + 1, width)
    part.search.stats["states"] += states
    if sequence is not None:
        part.offer(sequence)
    part.limit(bound)
