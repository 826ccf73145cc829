import numpy as np
from numpy.typing import NDArray

from latejobs._core.deadlines.chain import Chain

def best_path(
    chain: Chain,
    shift: NDArray[np.int64],
    top: NDArray[np.int64],
    slot: NDArray[np.int64],
    opener: NDArray[np.int64],
    cut: int,
    wanted: int,
    width: int,
) -> tuple[int | None, int, NDArray[np.bool_] | None, int]: ...
