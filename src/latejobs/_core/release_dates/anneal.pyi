import numpy as np
from numpy.typing import NDArray

from latejobs._core.meter import Meter

_Ints = NDArray[np.int64]

def anneal(
    r: _Ints,
    p: _Ints,
    d: _Ints,
    w: _Ints,
    deadline: _Ints,
    sequence: _Ints,
    price: float,
    heat: float,
    effort: int,
    enough: int,
    meter: Meter,
) -> _Ints: ...
