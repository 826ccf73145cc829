import numpy as np
from numpy.typing import NDArray

from latejobs._core.deadlines.chain import Chain

_Ints = NDArray[np.int64]

class Tails:
    @property
    def taken(self) -> NDArray[np.bool_]: ...
    def __init__(self, chain: Chain, shift: _Ints, top: _Ints, opener: _Ints, spacing: int) -> None: ...
    def search(self, cut: int, wanted: int, width: int, bounding: bool) -> tuple[int | None, int, int]: ...
