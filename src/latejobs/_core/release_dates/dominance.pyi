import numpy as np
from numpy.typing import NDArray

from latejobs._core.meter import Meter

_Ints = NDArray[np.int64]

def replaceable(r: _Ints, p: _Ints, d: _Ints, w: _Ints, meter: Meter) -> NDArray[np.bool_]: ...
def still_open(
    r: _Ints, p: _Ints, d: _Ints, w: _Ints, sequence: _Ints, rest: _Ints, time: int, meter: Meter
) -> NDArray[np.bool_] | None: ...
