import numpy as np
from numpy.typing import NDArray

from latejobs._core.meter import Meter

_Ints = NDArray[np.int64]

def keep_on_time(r: _Ints, p: _Ints, d: _Ints, w: _Ints | None, meter: Meter) -> _Ints: ...
def heuristic_h(
    r: _Ints, p: _Ints, d: _Ints, w: _Ints | None, shortest_first: _Ints, longest_first: _Ints, meter: Meter
) -> _Ints: ...
