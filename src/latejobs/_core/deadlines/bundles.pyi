import numpy as np
from numpy.typing import NDArray

from latejobs._core.meter import Meter

_Ints = NDArray[np.int64]

def bundles(
    rows: _Ints, load: _Ints, gain: _Ints, cost: NDArray[np.float64], allowed: float, scatter: float, meter: Meter
) -> tuple[_Ints, _Ints, _Ints]: ...
