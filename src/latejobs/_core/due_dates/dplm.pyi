import numpy as np
from numpy.typing import NDArray

from latejobs._core.meter import Meter

def paths() -> tuple[str, ...]: ...
def heaviest_on_time(
    p: NDArray[np.int64],
    d: NDArray[np.int64],
    w: NDArray[np.int64],
    meter: Meter | None = None,
    path: str | None = None,
) -> NDArray[np.bool_]: ...
