import numpy as np
from numpy.typing import NDArray

from latejobs._core.meter import Meter

def most_on_time(
    p: NDArray[np.int64],
    d: NDArray[np.int64],
    rank: NDArray[np.int64] | None = None,
    meter: Meter | None = None,
) -> tuple[NDArray[np.bool_], NDArray[np.int64]]: ...
