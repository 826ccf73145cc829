import numpy as np
from numpy.typing import NDArray

from latejobs._core.meter import Meter
from latejobs._core.tardiness.costs import Costs

def improve(
    costs: Costs, sequence: NDArray[np.int64], span: int, kicks: int = 0, seed: int = 0, meter: Meter | None = None
) -> int: ...
