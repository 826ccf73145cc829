from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from latejobs._core.meter import Meter

_Ints = NDArray[np.int64]

def subgradient(
    positions: tuple[_Ints, _Ints, _Ints, _Ints, _Ints],
    r: _Ints,
    p: _Ints,
    d: _Ints,
    w: _Ints,
    start: NDArray[np.float64],
    step: float,
    least_step: float,
    shrink: float,
    patience: int,
    iterations: int,
    equal_weights: bool,
    report: Callable[[_Ints | None, int], object],
    meter: Meter,
) -> int: ...
