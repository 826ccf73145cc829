"""The limit on the number of on-time jobs, which tightens the bound when weights follow durations.

The LP with unit weights, rounded down, is the limit. It is priced with one multiplier, the toll; the bound is convex
in the toll, with slope (limit - jobs on time in the LP).
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from latejobs._core.meter import Meter
from latejobs.model.columns import Flags
from latejobs.solvers.deadlines.packing import Packing
from latejobs.solvers.deadlines.relaxation import Flow, Prices, priced, relax

_MOST_TRIALS = 12
# At the best toll, strongly correlated jobs all tie. A slightly smaller one still tells them apart.
_SHARE_OF_TOLL = 0.95


class Counted(NamedTuple):
    bound: int
    prices: Prices
    #: The limit holds for every relaxation that keeps these rows.
    rows: Flags


class _Trial(NamedTuple):
    toll: float
    slope: float
    prices: Prices


def counted(flow: Flow, plain: Prices, meter: Meter) -> Counted | None:
    """Prices with a toll, or None if the LP solution keeps the limit."""
    packing: Packing = plain.packing
    counts = priced(replace(packing, w=np.ones(packing.n, np.int64), value=0), meter)[1]
    most = counts.bound

    def trial(toll: float) -> _Trial:
        tolled = relax(packing, meter, packing.w.astype(np.float64) - toll)
        return _Trial(toll, most - float(tolled.x.sum()), Prices(packing, tolled.potential, tolled.whole, toll, most))

    low = best = _Trial(0, most - float(flow.x.sum()), plain)
    if low.slope > -1e-6:
        return None
    high = trial(float(packing.w.max()))
    for _ in range(_MOST_TRIALS):
        if high.slope <= 0:
            break
        # Where the tangents at the two ends meet.
        rise = float(high.prices.exact_bound - low.prices.exact_bound)
        toll = (rise + low.slope * low.toll - high.slope * high.toll) / (low.slope - high.slope)
        if not low.toll < toll < high.toll:
            break
        middle = trial(toll)
        best = min(best, middle, key=lambda each: each.prices.exact_bound)
        if middle.prices.exact_bound - low.prices.exact_bound < low.slope * (toll - low.toll) + 0.01:
            break
        low, high = (middle, high) if middle.slope < 0 else (low, middle)
    if best.prices.bound >= plain.bound:
        return None
    return Counted(best.prices.bound, trial(_SHARE_OF_TOLL * best.toll).prices, counts.price > 0)
