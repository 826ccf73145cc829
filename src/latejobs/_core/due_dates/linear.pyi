import numpy as np
from numpy.typing import NDArray

from latejobs._core.meter import Meter

def solve_lp(
    p: NDArray[np.int64], d: NDArray[np.int64], w: NDArray[np.int64], meter: Meter | None = None
) -> tuple[int, NDArray[np.int64]]: ...
