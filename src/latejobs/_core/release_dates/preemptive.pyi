import numpy as np
from numpy.typing import NDArray

from latejobs._core.meter import Meter

_Ints = NDArray[np.int64]

def kept_work(r: _Ints, p: _Ints, d: _Ints, w: _Ints, deadline: _Ints, whole: bool, meter: Meter) -> _Ints: ...
