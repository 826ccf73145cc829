"""Jobs that can end the first machine at no loss, when the question is whether a makespan can be met."""

from typing import NamedTuple

import numpy as np

from latejobs._core.sorting import argsort
from latejobs.flowshop.shop import Shop
from latejobs.model.columns import Flags, Ints

#: Each rule can let the other take more jobs, but seldom more than once or twice.
_ROUNDS = 3


class Reduced(NamedTuple):
    """All jobs can end by the target exactly if those of ``core`` alone can end by ``horizon``."""

    core: Ints
    horizon: int
    #: The other jobs, in the order in which they follow the core on the first machine.
    last: Ints


def reduce(shop: Shop, by_lag: Ints, target: int) -> Reduced:
    """``by_lag`` lists the jobs from the shortest lag, and the core keeps that order."""
    core, removed = by_lag, []
    for _ in range(_ROUNDS):
        # A job that meets the target as the last on the first machine and the first on the second delays no other.
        count = _leading(shop.lag[core] + np.cumsum((shop.a + shop.b)[core][::-1])[::-1] <= target)
        removed.append(core[:count])
        core = core[count:]
        # The mirror image of the beam search's leader: a job that can be the last on both machines.
        a, lag, b = shop.a[core], shop.lag[core], shop.b[core]
        places = np.flatnonzero((a >= b) & (a + lag >= lag.max(initial=0)))
        places = places[argsort((b + lag)[places])]
        ends = a.sum() - np.cumsum(a[places]) + a[places] + lag[places] + np.cumsum(b[places])
        places = places[: _leading(ends <= target)]
        if not len(places):
            break
        removed.append(core[places])
        core, target = np.delete(core, places), target - int(b[places].sum())
    return Reduced(core, target, np.concatenate(removed)[::-1])


def _leading(flags: Flags) -> int:
    """How many are true before the first that is false."""
    return len(flags) if flags.all() else int(flags.argmin())
