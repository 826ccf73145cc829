import numpy as np
from numpy.typing import NDArray

from latejobs._core.tardiness.network import Network

MOST_JOBS_AT_ONCE: int

def refine(old: Network, jobs: NDArray[np.int64], penalties: NDArray[np.float64], ceiling: float) -> Network: ...
