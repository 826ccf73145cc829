import numpy as np
from numpy.typing import NDArray

from latejobs._core.meter import Meter

_Ints = NDArray[np.int64]

def master_sequence(d: _Ints, most: int, meter: Meter) -> tuple[_Ints, _Ints] | None: ...
