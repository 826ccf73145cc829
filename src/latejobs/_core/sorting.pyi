import numpy as np
from numpy.typing import NDArray

from latejobs._core.meter import Meter

def argsort(keys: NDArray[np.int64], meter: Meter | None = None) -> NDArray[np.int64]: ...
