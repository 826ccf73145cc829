import numpy as np
from numpy.typing import NDArray

from latejobs._core.meter import Meter

_Ints = NDArray[np.int64]

def sort_jobs(
    p: _Ints, d: _Ints, w: _Ints, meter: Meter | None = None
) -> tuple[_Ints, NDArray[np.uint8], int, int, _Ints, _Ints, _Ints]: ...
def to_sequence(order: _Ints, verdict: NDArray[np.uint8], chosen: NDArray[np.bool_]) -> _Ints: ...
