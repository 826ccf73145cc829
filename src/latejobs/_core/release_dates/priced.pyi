import numpy as np
from numpy.typing import NDArray

from latejobs._core.meter import Meter

_Ints = NDArray[np.int64]

class PricedPath:
    def __init__(
        self,
        job: _Ints,
        first: _Ints,
        last: _Ints,
        profit: _Ints,
        leads: _Ints,
        p: _Ints,
        required: _Ints,
        prices: NDArray[np.float64],
        time_shift: int,
        meter: Meter,
    ) -> None: ...
    @property
    def size(self) -> int: ...
    def improve_prices(self, target: int, iterations: int) -> int: ...
    def narrow(self, target: int) -> None: ...
