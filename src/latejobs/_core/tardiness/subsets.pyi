from typing import Any

import numpy as np
from numpy.typing import NDArray

from latejobs._core.meter import Meter
from latejobs._core.tardiness.costs import Costs

def schrage_baker(
    costs: Costs,
    precedes: NDArray[np.bool_],
    order: NDArray[np.int64],
    stats: dict[str, Any],
    meter: Meter | None = None,
) -> NDArray[np.int64]: ...
def lawler(
    costs: Costs, precedes: NDArray[np.bool_], stats: dict[str, Any], meter: Meter | None = None
) -> NDArray[np.int64]: ...
