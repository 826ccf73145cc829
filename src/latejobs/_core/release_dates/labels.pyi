import numpy as np
from numpy.typing import NDArray

from latejobs._core.release_dates.priced import PricedPath

_Ints = NDArray[np.int64]

def search_labels(path: PricedPath, target: int, width: int) -> tuple[_Ints | None, int, int]: ...
