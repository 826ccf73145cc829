import numpy as np
from numpy.typing import NDArray

from latejobs._core.tardiness.costs import Costs

def reduced_bound(
    costs: Costs, sequence: NDArray[np.int64], left: NDArray[np.bool_] | None = None, alpha: float = 0
) -> float: ...
