"""The search of the core: sweeps over the jobs that are cheap to change and the rows that are nearly full."""

import contextlib
import math
import sys

import numpy as np

from latejobs._core.deadlines.bundles import bundles
from latejobs._core.deadlines.rows import subproblem, uncovered
from latejobs._core.deadlines.sweep import sweep
from latejobs._core.meter import Meter
from latejobs.model.columns import Flags
from latejobs.solvers.deadlines.ilp import running_model
from latejobs.solvers.deadlines.incumbent import Incumbent
from latejobs.solvers.deadlines.relaxation import Prices
from latejobs.solvers.highs import LARGEST_COST, LARGEST_IN_ROW, Outcome, trusted_unit

_FIRST_WIDTH = 64
_NEARLY_FULL = 4  # mean durations
_MOST_BUNDLES_FOR_HIGHS = 2000
_MOST_NODES = 5000
_MOST_EXCLUSIONS = 4


class Core:
    """The changes to the reference that a solution worth ``wanted`` can afford, in bundles, on some of the rows."""

    def __init__(self, prices: Prices, rows: Flags, wanted: int, meter: Meter) -> None:
        packing, allowed = prices.packing, prices.allowed(wanted)
        self._reference = prices.reference
        self.jobs, first, last, self.room, self.price, unused = subproblem(
            packing.first, packing.last, prices.room, prices.price, prices.cost <= allowed, rows
        )
        self.ceiling = prices.ceiling(wanted) - unused
        sign = np.where(prices.reference[self.jobs], -1, 1)
        load, gain, cost = sign * packing.p[self.jobs], sign * packing.w[self.jobs], prices.cost[self.jobs]
        self._order, self._place, size = bundles(
            first * len(self.room) + last, load, gain, cost, allowed, 1e-8 * self.price.sum(), meter
        )
        head = self._order[self._place]
        self.first, self.last = first[head], last[head]
        #: What changing a bundle adds to the number of on-time jobs, to the load of its rows, and to the worth.
        self.count, self.load, self.gain = size * sign[head], size * load[head], size * gain[head]
        self.cost = cost[head] * size.astype(np.float64)

    def chosen(self, changed: Flags) -> Flags:
        """The on-time jobs, after changing these bundles."""
        chosen = self._reference.copy()
        for start, count in zip(self._place[changed].tolist(), self.count[changed].tolist(), strict=True):
            chosen[self.jobs[self._order[start : start + abs(count)]]] = count > 0
        return chosen


class CoreSearch:
    """Sweeps that grow in three ways until one is complete: in the loss allowed, in rows, and in states kept."""

    def __init__(self, prices: Prices, incumbent: Incumbent, *, whole: bool, rows: Flags | None = None) -> None:
        """``whole`` says that every better schedule lies in the packing. No sweep leaves out ``rows``."""
        self.prices = prices
        self.incumbent = incumbent
        self.whole = whole
        packing = prices.packing
        #: No solution of the packing that beats the incumbent is worth more.
        self.bound = prices.bound
        self.width = _FIRST_WIDTH
        self._turned = False
        self._rows = (prices.price > 0) | (prices.room <= _NEARLY_FULL * int(packing.p.sum()) / packing.n)
        self._rows[prices.room.argmin()] = True
        if rows is not None:
            self._rows |= rows
        # A job that covers none of the rows keeps its place in the reference, which is right only if it is on time.
        self._rows[packing.first[uncovered(packing.first, packing.last, self._rows) & ~prices.reference]] = True
        self._reach = int(packing.w.sum()) / packing.n / 16

    def run(self, widest: int, work: float = math.inf) -> bool:
        """Sweep until the packing is settled, and say so, or until that needs too many states, or too much work."""
        meter = self.incumbent.search.meter
        work += meter.work
        while True:
            self.bound = min(self.bound, self.incumbent.total - self.incumbent.search.lower)
            if self.whole:
                self.incumbent.cap(self.bound)
            self.incumbent.search.check()
            if self.bound < self.incumbent.wanted:
                return True
            if self.width > widest or meter.work > work:
                return False
            try:
                self._advance()
            except MemoryError:
                self.width = sys.maxsize
                return False

    def _advance(self) -> None:
        """Run one sweep, and prepare the next."""
        prices, packing = self.prices, self.prices.packing
        wanted = max(self.incumbent.wanted, min(self.bound, prices.bound - int(self._reach)))
        chosen, dropped = self._sweep(wanted)
        found = wanted - 1 if chosen is None else packing.worth(chosen)
        self.bound = min(self.bound, max(found, dropped))
        if chosen is None:
            # The aim must be able to fall to nothing, also from a bound that rounding has put above the total weight.
            self._reach = min(2.5 * self._reach + 1, 2.0 * prices.bound)
            if dropped > found and wanted == self.incumbent.wanted:
                self._try_harder()
        elif not self.incumbent.offer(packing, chosen):
            self._rows |= packing.room_left(chosen) < 0
        elif dropped > found:
            self._try_harder()

    def _try_harder(self) -> None:
        """The bound ahead of a sweep is blind to some losses, and from the other end it is blind to others."""
        self._turned = not self._turned and self.width > _FIRST_WIDTH
        self.width *= 1 if self._turned else 4

    def _sweep(self, wanted: int) -> tuple[Flags | None, int]:
        """The best choice on the present rows that is worth ``wanted``, and the most that a dropped state is worth."""
        prices, search = self.prices, self.incumbent.search
        core = Core(prices, self._rows, wanted, search.meter)
        if self.whole:
            search.stats["jobs_left"] = len(core.jobs)
        if core.ceiling < float(wanted - prices.worth):
            return None, -1
        first, last, room, price = core.first, core.last, core.room, core.price
        # Jobs that cover the first row are the cheapest to track, so start from the end that has more of them.
        if (np.count_nonzero(last == len(room)) > np.count_nonzero(first == 0)) != self._turned:
            first, last, room, price = len(room) - last, len(room) - first, room[::-1].copy(), price[::-1].copy()
        problem = first, last, core.load, core.gain, core.cost, room, price
        changed, dropped, states = sweep(*problem, core.ceiling, wanted - prices.worth, self.width, search.meter)
        self.incumbent.count("states", states)
        self.incumbent.count("sweeps")
        most = prices.worth + math.floor(dropped) if math.isfinite(dropped) else -1
        return None if changed is None else core.chosen(changed), most

    def branch_on_counts(self) -> None:
        """Give the core to HiGHS, with a variable for the number of on-time jobs that cover each set of priced rows.

        When weights follow durations, the LP's gap comes from fractional numbers of jobs. Sweeps and branches on single
        jobs drown in ties there, while a few branches on these numbers close it. The search must be ``whole``.
        """
        with contextlib.suppress(MemoryError):
            while self._highs_needs_more_rows():
                pass

    def _highs_needs_more_rows(self) -> bool:
        prices, incumbent, wanted = self.prices, self.incumbent, self.incumbent.wanted
        core = Core(prices, self._rows, wanted, incumbent.search.meter)
        if not 0 < len(core.load) <= _MOST_BUNDLES_FOR_HIGHS:
            return False
        block = np.concatenate(([0], np.cumsum(core.price > 0)))
        group = np.unique(block[core.first] * len(block) + block[core.last], return_inverse=True)[1]
        # Rounding loads down and gains up to units that HiGHS can be trusted with relaxes the problem.
        unit, weight = trusted_unit(core.load, LARGEST_IN_ROW), trusted_unit(core.gain, LARGEST_COST)
        room = np.minimum(core.room, np.maximum(core.load, 0).sum()) // unit
        model = running_model(
            core.first, core.last, core.load // unit, -(-core.gain // weight), room, (group, core.count)
        )
        items = np.arange(len(core.load))

        def report(outcome: Outcome) -> None:
            if outcome.x is not None:
                chosen = core.chosen(outcome.x[items] > 0.5)
                if not incumbent.offer(prices.packing, chosen):
                    self._rows |= prices.packing.room_left(chosen) < 0
            if outcome.proven_bound is not None:
                incumbent.cap(prices.worth - weight * outcome.proven_bound)

        rows = np.count_nonzero(self._rows)
        for _ in range(_MOST_EXCLUSIONS):
            incumbent.search.check()
            incumbent.count("ilps")
            cutoff = (prices.worth - incumbent.wanted) // weight + 1
            # Presolve would take the counts out again.
            outcome = model.solve(
                incumbent.search, cutoff=cutoff, node_limit=_MOST_NODES, report=report, presolve="off"
            )
            incumbent.count("ilp_nodes", outcome.nodes)
            if outcome.status != "optimal" or outcome.x is None:
                break
            if np.count_nonzero(self._rows) > rows:
                return True
            # Only rounding made this choice look better: it is the incumbent at best, or overfills a row of the model.
            changed = outcome.x[items] > 0.5
            model.add_rows([0, len(items)], items, np.where(changed, 1, -1), upper=np.count_nonzero(changed) - 1)
        return False
