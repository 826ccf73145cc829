import numpy as np
from numpy.typing import NDArray

from latejobs._core.meter import Meter

_Ints = NDArray[np.int64]
_Floats = NDArray[np.float64]

def ascend(
    a: _Ints, lag: _Ints, b: _Ints, upper: int, weights: _Floats, bound: _Floats, rounds: int, meter: Meter
) -> None: ...
