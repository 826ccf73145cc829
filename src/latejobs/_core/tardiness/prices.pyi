import numpy as np
from numpy.typing import NDArray

from latejobs._core.meter import Meter
from latejobs._core.tardiness.costs import Costs

class Prices:
    def __init__(self, costs: Costs, buckets: int, meter: Meter | None = None) -> None: ...
    @property
    def costs(self) -> Costs: ...
    @property
    def buckets(self) -> int: ...
    @property
    def width(self) -> int: ...
    def evaluate(
        self, prices: NDArray[np.float64]
    ) -> tuple[float, NDArray[np.float64], NDArray[np.float64], NDArray[np.int64]]: ...
