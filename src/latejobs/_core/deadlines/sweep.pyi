import numpy as np
from numpy.typing import NDArray

from latejobs._core.meter import Meter

def sweep(
    first: NDArray[np.int64],
    last: NDArray[np.int64],
    load: NDArray[np.int64],
    gain: NDArray[np.int64],
    cost: NDArray[np.float64],
    room: NDArray[np.int64],
    price: NDArray[np.float64],
    ceiling: float,
    wanted: int,
    width: int,
    meter: Meter,
) -> tuple[NDArray[np.bool_] | None, float, int]: ...
