import numpy as np
from numpy.typing import NDArray

from latejobs._core.tardiness.network import Network
from latejobs._core.tardiness.relaxation import Relaxation

class Timeline(Relaxation):
    def prune(self, penalties: NDArray[np.float64], ceiling: float) -> None: ...
    def network(self, penalties: NDArray[np.float64], ceiling: float) -> Network: ...
