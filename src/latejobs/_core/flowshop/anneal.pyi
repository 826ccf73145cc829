import numpy as np
from numpy.typing import NDArray

from latejobs._core.meter import Meter

_Ints = NDArray[np.int64]

def anneal(
    a: _Ints,
    lag: _Ints,
    b: _Ints,
    first: _Ints,
    second: _Ints,
    lower: int,
    target: int,
    heat: float,
    work: int,
    seed: int,
    meter: Meter,
) -> None: ...
