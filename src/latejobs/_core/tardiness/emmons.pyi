import numpy as np
from numpy.typing import NDArray

from latejobs._core.meter import Meter
from latejobs._core.tardiness.costs import Costs

def add_precedences(costs: Costs, precedes: NDArray[np.bool_], meter: Meter | None = None) -> None: ...
