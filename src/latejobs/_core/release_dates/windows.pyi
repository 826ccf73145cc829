import numpy as np
from numpy.typing import NDArray

from latejobs._core.meter import Meter

_Ints = NDArray[np.int64]

def fullest_windows(
    r: _Ints, p: _Ints, d: _Ints, share: NDArray[np.float64], starts: _Ints, meter: Meter
) -> tuple[_Ints, NDArray[np.float64]]: ...
