"""The fastest exact method for deadlines."""

from latejobs.model.jobs import Jobs
from latejobs.solvers.deadlines.core import CoreSearch
from latejobs.solvers.deadlines.counting import counted
from latejobs.solvers.deadlines.enumeration import enumerate_packings
from latejobs.solvers.deadlines.ilp import solve_ilp
from latejobs.solvers.deadlines.incumbent import Incumbent, solve_packing
from latejobs.solvers.deadlines.packing import Packing
from latejobs.solvers.deadlines.relaxation import priced
from latejobs.solvers.search import Search

# Limits on the states of a sweep: before the count limit is tried, with many tight rows, with few, and at a node.
_PLAIN_WIDTH = 256
_CROWDED_WIDTH = 1024
_FULL_WIDTH = 2**18
_NODE_WIDTH = 4096
_MANY_ROWS = 20


def auto(jobs: Jobs, search: Search) -> None:
    solve_packing(jobs, search, _solve)


def _solve(packing: Packing, incumbent: Incumbent) -> None:
    meter = incumbent.search.meter
    flow, prices = priced(packing, meter)
    incumbent.offer(packing, flow.whole)
    incumbent.search.stats["tight_rows"] = tight = int(flow.tight.sum())
    searches = [CoreSearch(prices, incumbent, whole=True)]
    width = _PLAIN_WIDTH
    if searches[0].run(width):
        return
    if (limit := counted(flow, prices, meter)) is not None:
        incumbent.cap(limit.bound)
        incumbent.search.stats["counted"] = True
        searches.insert(0, CoreSearch(limit.prices, incumbent, whole=True, rows=limit.rows))
    # Neither set of prices always prunes more, so they take turns.
    while width <= (_FULL_WIDTH if tight < _MANY_ROWS else _CROWDED_WIDTH):
        if any(core.run(width) for core in searches):
            return
        width *= 4

    def finish(node: Packing, is_root: bool) -> bool:
        if solve_ilp(node, incumbent, whole=is_root):
            return True
        return not is_root and CoreSearch(priced(node, meter)[1], incumbent, whole=False).run(_NODE_WIDTH)

    enumerate_packings(packing, incumbent, finish)
