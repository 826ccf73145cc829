"""The fastest exact method for deadlines."""

import math

from latejobs.model.jobs import Jobs
from latejobs.solvers.deadlines.core import CoreSearch
from latejobs.solvers.deadlines.counting import counted
from latejobs.solvers.deadlines.crowded import CrowdedSearch
from latejobs.solvers.deadlines.enumeration import enumerate_packings
from latejobs.solvers.deadlines.ilp import solve_ilp
from latejobs.solvers.deadlines.incumbent import Incumbent, solve_packing
from latejobs.solvers.deadlines.packing import Packing
from latejobs.solvers.deadlines.relaxation import priced
from latejobs.solvers.search import Search

#: The states that a sweep may keep: first alone, and then in rounds with the other searches.
FIRST_WIDTH = 256
WIDTHS = (256, 1024, 4096, 16_384, 65_536, 262_144)
NODE_WIDTH = 4096
#: From this many tight rows the crowded search leads, and sweeps get at most this much work for each state of width.
MANY_ROWS = 16
_CROWDED_WORK = 10_000
_LABELS_PER_STATE = 32
#: With few tight rows, HiGHS gets a turn after the sweeps have done this much work, and this much more for each job.
_WORK_BEFORE_HIGHS, _WORK_PER_JOB = 60_000_000, 5000
#: The crowded search then joins in at this width.
_WIDTH_FOR_CROWDED = 65_536


def auto(jobs: Jobs, search: Search) -> None:
    solve_packing(jobs, search, _solve)


def _solve(packing: Packing, incumbent: Incumbent) -> None:
    if _settled_by_labels(packing, incumbent):
        return

    def finish(node: Packing, is_root: bool) -> bool:
        if solve_ilp(node, incumbent, whole=is_root):
            return True
        return not is_root and CoreSearch(priced(node, incumbent.search.meter)[1], incumbent, whole=False).run(
            NODE_WIDTH
        )

    enumerate_packings(packing, incumbent, finish)


def _settled_by_labels(packing: Packing, incumbent: Incumbent) -> bool:
    """Let the dynamic programmes take turns, with more states in each round. None of them is always the best."""
    search = incumbent.search
    flow, prices = priced(packing, search.meter)
    incumbent.offer(packing, flow.whole)
    incumbent.cap(prices.bound)
    search.stats["tight_rows"] = tight = int(flow.tight.sum())
    search.check()
    crowded = CrowdedSearch(packing, flow.potential, incumbent) if tight >= MANY_ROWS else None
    work = _CROWDED_WORK * (MANY_ROWS / tight) ** 2 if crowded is not None and crowded.applies else math.inf
    sweeps = [CoreSearch(prices, incumbent, whole=True)]
    if sweeps[0].run(FIRST_WIDTH, work * FIRST_WIDTH):
        return True
    if (limit := counted(flow, prices, search.meter)) is not None:
        incumbent.cap(limit.bound)
        search.stats["counted"] = True
        sweeps.insert(0, CoreSearch(limit.prices, incumbent, whole=True, rows=limit.rows))
    if work == math.inf:
        until = search.meter.work + _WORK_BEFORE_HIGHS + _WORK_PER_JOB * packing.n
        if any(sweep.run(width, until - search.meter.work) for width in WIDTHS for sweep in sweeps):
            return True
        sweeps[-1].branch_on_counts()
    for width in WIDTHS:
        if crowded is None and width >= _WIDTH_FOR_CROWDED:
            crowded = CrowdedSearch(packing, flow.potential, incumbent)
        if crowded is not None:
            crowded.run(_LABELS_PER_STATE * width)
        if any(sweep.run(width, work * width) for sweep in sweeps):
            return True
    return False
