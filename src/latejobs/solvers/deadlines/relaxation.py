"""The LP relaxation, and the bounds that prices on the rows give in spite of rounding."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from latejobs._core.deadlines.flow import best_flow
from latejobs._core.meter import Meter
from latejobs.model.columns import Flags, Ints
from latejobs.solvers.deadlines.packing import Packing

Floats = NDArray[np.float64]
_ROUNDING = 2.0**-53


class Flow(NamedTuple):
    """A basic solution of the LP."""

    x: Floats
    #: The price of a row is the rise of the potential across it.
    potential: Floats
    basic: Ints
    tight: Flags
    pivots: int

    @property
    def whole(self) -> Flags:
        """The jobs that are wholly on time."""
        return self.x >= 1


def relax(packing: Packing, meter: Meter, weights: Floats | None = None) -> Flow:
    """Solve the LP of a packing that has jobs, with other weights if given."""
    w = packing.w.astype(np.float64) if weights is None else weights
    return Flow(*best_flow(packing.p, w, packing.first, packing.last, packing.room, meter))


class Prices:
    """Any solution is worth at most ``worth + ceiling`` less its loss.

    The loss is the ``cost`` of each job in which it differs from the ``reference``, plus the ``price`` of each unit of
    room that it leaves. This holds for any rising potentials and any reference. ``toll`` is a price on each on-time
    job, which needs a true limit ``most`` on their number.
    """

    def __init__(self, packing: Packing, potential: Floats, reference: Flags, toll: float = 0, most: int = 0) -> None:
        self.packing = packing
        self.reference = reference
        self.worth = packing.worth(reference)
        self.room = packing.room_left(reference)
        self.price = potential[1:] - potential[:-1]
        profit = packing.w - toll - packing.p * (potential[packing.last] - potential[packing.first])
        signed = np.where(reference, profit, -profit)
        self.cost = np.maximum(signed, 0)
        #: What the jobs that the reference has on the wrong side can gain by changing.
        regret = float((self.cost - signed).sum())
        spare = toll * (most - np.count_nonzero(reference))
        rent = self.price * self.room
        # Each profit is off by a few roundings of its terms. A sum of k terms, here or along a sweep, is off by at
        # most k roundings of their total size; a sweep's losses stay below the ceiling less the gain that it wants.
        self._drift = 16 * _ROUNDING * (2 * packing.n + len(packing.room) + 8)
        size = float(np.abs(rent).sum()) + regret + abs(spare) + 1
        error = 16 * _ROUNDING * (float(packing.w.sum()) + toll * packing.n) + 2 * self._drift * size
        self._ceiling = float(rent.sum()) + regret + spare + error

    def ceiling(self, wanted: int) -> float:
        """The ceiling, with the margin for a search for solutions worth ``wanted`` or more."""
        return self._ceiling + self._drift * abs(wanted - self.worth)

    def allowed(self, wanted: int) -> float:
        """The most that a solution worth ``wanted`` can lose."""
        return self.ceiling(wanted) - (wanted - self.worth)

    @property
    def exact_bound(self) -> Fraction:
        """The bound before it is rounded down."""
        return self.worth + Fraction(self._ceiling)

    @property
    def bound(self) -> int:
        """No solution is worth more."""
        return self.worth + math.floor(self._ceiling)

    def bound_after_changing(self, job: int) -> int:
        """No solution that differs from the reference in this job is worth more."""
        return self.worth + math.floor(self._ceiling - float(self.cost[job]) * (1 - self._drift))


def priced(packing: Packing, meter: Meter) -> tuple[Flow, Prices]:
    flow = relax(packing, meter)
    return flow, Prices(packing, flow.potential, flow.whole)
