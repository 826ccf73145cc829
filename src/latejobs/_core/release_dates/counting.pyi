import numpy as np
from numpy.typing import NDArray

from latejobs._core.meter import Meter

_Ints = NDArray[np.int64]

def late_weight_bound(kind: str, r: _Ints, p: _Ints, d: _Ints, w: _Ints, meter: Meter) -> int: ...
