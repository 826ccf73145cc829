import numpy as np
from numpy.typing import NDArray

from latejobs._core.meter import Meter

class Prices:
    def __init__(self, p: NDArray[np.int64], d: NDArray[np.int64], w: NDArray[np.int64], meter: Meter) -> None: ...
    def to_array(self) -> NDArray[np.float64]: ...
