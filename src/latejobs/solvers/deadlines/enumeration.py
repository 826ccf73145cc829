"""The reduction procedure and the depth-first enumeration of Baptiste et al. (§2.4 and §3)."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from latejobs.solvers.deadlines.dominance import dominated, dominating
from latejobs.solvers.deadlines.incumbent import Incumbent
from latejobs.solvers.deadlines.packing import Packing
from latejobs.solvers.deadlines.penalties import Penalty, penalties
from latejobs.solvers.deadlines.relaxation import Prices, priced
from latejobs.solvers.depth_first import depth_first

#: Tries to settle a node by other means, and says whether it did. The flag is true at the root.
Finisher = Callable[[Packing, bool], bool]


class Reduced(NamedTuple):
    packing: Packing
    #: No solution is worth more.
    ceiling: int
    #: The job to branch on, as an index of the packing.
    branch: Penalty


class _Node(NamedTuple):
    bound: int
    packing: Packing


def reduce(packing: Packing | None, incumbent: Incumbent) -> Reduced | None:
    """Fix jobs by rules R1 to R4 while R3 or R4 succeeds. None if no better solution is left."""
    while packing is not None and packing.n:
        incumbent.search.check()
        flow, prices = priced(packing, incumbent.search.meter)
        incumbent.offer(packing, flow.whole)
        wanted = incumbent.wanted
        if prices.bound < wanted:
            return None
        settled = prices.cost > prices.allowed(wanted)
        on_time, late = settled & prices.reference, settled & ~prices.reference
        fractional = list(penalties(packing, flow, incumbent.search))
        for penalty in fractional:
            late[penalty.job] |= penalty.on_time < wanted
            on_time[penalty.job] |= penalty.late < wanted
        if (on_time & late).any():
            return None
        branch = min(fractional, key=lambda each: max(each.late, each.on_time), default=None) or _cheapest(prices)
        again = any(min(each.late, each.on_time) < wanted for each in fractional)
        job, packing = packing.job[branch.job], packing.fixed(on_time, late)
        if packing is not None and not again and job in packing.job:
            return Reduced(packing, prices.bound, branch._replace(job=int((packing.job == job).argmax())))
    if packing is not None:
        incumbent.offer(packing, np.zeros(0, np.bool_))
    return None


def enumerate_packings(root: Packing, incumbent: Incumbent, finish: Finisher) -> None:
    """Prove the optimum, given that every better schedule lies in ``root``."""

    def expand(node: _Node) -> Iterator[_Node]:
        reduced = reduce(node.packing, incumbent)
        if node.packing is root:
            incumbent.search.stats["jobs_left"] = 0 if reduced is None else reduced.packing.n
            incumbent.cap(-1 if reduced is None else reduced.ceiling)
        if reduced is None or finish(reduced.packing, node.packing is root):
            return
        packing, ceiling, branch = reduced
        none = np.zeros(packing.n, np.bool_)
        children = [
            (branch.late, packing.fixed(none, dominated(packing, branch.job))),
            (branch.on_time, packing.fixed(dominating(packing, branch.job), none)),
        ]
        for worth, child in sorted(children, key=lambda pair: -pair[0]):
            if child is not None:
                yield _Node(max(node.bound, incumbent.total - min(worth, ceiling)), child)

    size = 1000 + 40 * root.n + 8 * len(root.room) + incumbent.jobs.n
    depth_first(_Node(incumbent.search.lower, root), expand, incumbent.search, size)


def _cheapest(prices: Prices) -> Penalty:
    """A job to branch on when rounding hides the fractional ones, or keeps the bound above a whole solution."""
    return Penalty(int(prices.cost.argmin()), prices.bound, prices.bound)
