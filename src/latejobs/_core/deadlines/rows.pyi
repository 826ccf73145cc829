import numpy as np
from numpy.typing import NDArray

from latejobs._core.meter import Meter

_Ints = NDArray[np.int64]
_Flags = NDArray[np.bool_]
_Floats = NDArray[np.float64]

def time_rows(
    p: _Ints, w: _Ints, due: _Ints, deadline: _Ints, meter: Meter
) -> tuple[_Ints, _Ints, _Ints, _Ints, _Flags] | None: ...
def room_left(p: _Ints, first: _Ints, last: _Ints, room: _Ints, chosen: _Flags) -> _Ints: ...
def subproblem(
    first: _Ints, last: _Ints, room: _Ints, price: _Floats, jobs: _Flags, rows: _Flags
) -> tuple[_Ints, _Ints, _Ints, _Ints, _Floats, float]: ...
def uncovered(first: _Ints, last: _Ints, rows: _Flags) -> _Flags: ...
