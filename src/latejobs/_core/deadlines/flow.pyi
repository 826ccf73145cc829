import numpy as np
from numpy.typing import NDArray

from latejobs._core.meter import Meter

def best_flow(
    p: NDArray[np.int64],
    w: NDArray[np.float64],
    first: NDArray[np.int64],
    last: NDArray[np.int64],
    room: NDArray[np.int64],
    meter: Meter,
) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.int64], NDArray[np.bool_], int]: ...
