import numpy as np
from numpy.typing import NDArray

from latejobs._core.meter import Meter
from latejobs._core.tardiness.costs import Costs

class Dual:
    @property
    def size(self) -> int: ...
    @property
    def ends(self) -> NDArray[np.int64]: ...
    @property
    def solved(self) -> bool: ...
    @property
    def bound(self) -> float: ...
    def ascend(self, multipliers: NDArray[np.float64], target: float, iterations: int) -> float: ...

class StateSpace(Dual):
    def __init__(
        self,
        costs: Costs,
        jobs: NDArray[np.int64],
        start: int = 0,
        earliest: NDArray[np.int64] | None = None,
        latest: NDArray[np.int64] | None = None,
        meter: Meter | None = None,
        *,
        modifiers: NDArray[np.int64] | None = None,
        repeats: bool = False,
    ) -> None: ...
    @property
    def visits(self) -> NDArray[np.int64]: ...

class Fisher(Dual):
    def __init__(
        self,
        costs: Costs,
        jobs: NDArray[np.int64],
        start: int = 0,
        earliest: NDArray[np.int64] | None = None,
        latest: NDArray[np.int64] | None = None,
        meter: Meter | None = None,
        *,
        successors: NDArray[np.int64] | None = None,
    ) -> None: ...
