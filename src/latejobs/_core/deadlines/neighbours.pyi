import numpy as np
from numpy.typing import NDArray

from latejobs._core.meter import Meter

def undominated(keys: NDArray[np.int64], meter: Meter) -> NDArray[np.bool_]: ...
def best_swap(
    p: NDArray[np.int64],
    w: NDArray[np.int64],
    first: NDArray[np.int64],
    last: NDArray[np.int64],
    room: NDArray[np.int64],
    leaving: NDArray[np.int64],
    entering: NDArray[np.int64],
    meter: Meter,
) -> tuple[int, int] | None: ...
