import numpy as np
from numpy.typing import NDArray

from latejobs._core.meter import Meter
from latejobs._core.tardiness.costs import Costs

MOST_JOBS: int
LONGEST_HORIZON: int

class Windows:
    def __init__(self, costs: Costs, meter: Meter | None = None) -> None: ...
    @property
    def costs(self) -> Costs: ...
    def tighten(self, earliest: NDArray[np.int64] | None = None, latest: NDArray[np.int64] | None = None) -> int: ...
    def admits(self, sequence: NDArray[np.int64]) -> bool: ...
