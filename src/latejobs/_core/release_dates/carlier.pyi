import numpy as np
from numpy.typing import NDArray

from latejobs._core.meter import Meter

_Ints = NDArray[np.int64]

def carlier(r: _Ints, p: _Ints, d: _Ints, node_limit: int, meter: Meter) -> tuple[_Ints | None, bool]: ...
def schrage(r: _Ints, p: _Ints, d: _Ints, meter: Meter) -> _Ints: ...
