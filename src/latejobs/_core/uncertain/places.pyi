import numpy as np
from numpy.typing import NDArray

from latejobs._core.meter import Meter

_Ints = NDArray[np.int64]

def best_places(lower: _Ints, upper: _Ints, rank: _Ints, meter: Meter) -> _Ints: ...
