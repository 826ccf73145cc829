"""The search of the core: sweeps over the jobs that are cheap to change and the rows that are nearly full."""

import math
import sys

import numpy as np

from latejobs._core.deadlines.bundles import bundles
from latejobs._core.deadlines.rows import subproblem, uncovered
from latejobs._core.deadlines.sweep import sweep
from latejobs.model.columns import Flags
from latejobs.solvers.deadlines.incumbent import Incumbent
from latejobs.solvers.deadlines.relaxation import Prices

_FIRST_WIDTH = 64
_NEARLY_FULL = 4  # mean durations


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
            self._reach = min(2.5 * self._reach + 1, float(self.incumbent.total))
            if dropped > found and wanted == self.incumbent.wanted:
                self.width *= 4
        elif not self.incumbent.offer(packing, chosen):
            self._rows |= packing.room_left(chosen) < 0
        elif dropped > found:
            self.width *= 4

    def _sweep(self, wanted: int) -> tuple[Flags | None, int]:
        """The best choice on the present rows that is worth ``wanted``, and the most that a dropped state is worth."""
        prices, packing = self.prices, self.prices.packing
        allowed = prices.allowed(wanted)
        core, first, last, room, price, unused = subproblem(
            packing.first, packing.last, prices.room, prices.price, prices.cost <= allowed, self._rows
        )
        if self.whole:
            self.incumbent.search.stats["jobs_left"] = len(core)
        ceiling = prices.ceiling(wanted) - unused
        if ceiling < float(wanted - prices.worth):
            return None, -1
        meter = self.incumbent.search.meter
        sign = np.where(prices.reference[core], -1, 1)
        load, gain, cost = sign * packing.p[core], sign * packing.w[core], prices.cost[core]
        order, place, size = bundles(first * len(room) + last, load, gain, cost, allowed, 1e-8 * price.sum(), meter)
        head = order[place]
        first, last = first[head], last[head]
        # Jobs that cover the first row are the cheapest to track, so start from the end that has more of them.
        if np.count_nonzero(last == len(room)) > np.count_nonzero(first == 0):
            first, last, room, price = len(room) - last, len(room) - first, room[::-1].copy(), price[::-1].copy()
        items = first, last, size * load[head], size * gain[head], size * cost[head]
        changed, dropped, states = sweep(*items, room, price, ceiling, wanted - prices.worth, self.width, meter)
        self.incumbent.count("states", states)
        self.incumbent.count("sweeps")
        most = prices.worth + math.floor(dropped) if math.isfinite(dropped) else -1
        if changed is None:
            return None, most
        chosen = prices.reference.copy()
        for start, count in zip(place[changed].tolist(), size[changed].tolist(), strict=True):
            chosen[core[order[start : start + count]]] ^= True
        return chosen, most
