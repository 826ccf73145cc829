import numpy as np
from numpy.typing import NDArray

from latejobs._core.tardiness.relaxation import Relaxation

class Network(Relaxation):
    @property
    def arcs(self) -> int: ...
    def prune(self, penalties: NDArray[np.float64], ceiling: float, copy: bool = False) -> Network: ...
    def cheapest(self) -> NDArray[np.int64] | None: ...
