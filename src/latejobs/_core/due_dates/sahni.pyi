import numpy as np
from numpy.typing import NDArray

from latejobs._core.meter import Meter

def heaviest_by_weight(
    p: NDArray[np.int64], d: NDArray[np.int64], w: NDArray[np.int64], most: int, meter: Meter | None = None
) -> NDArray[np.bool_]: ...
