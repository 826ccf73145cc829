import numpy as np
from numpy.typing import NDArray

from latejobs._core.tardiness.network import Network

def drop_dominated(network: Network, penalties: NDArray[np.float64], ceiling: float, size: int) -> None: ...
