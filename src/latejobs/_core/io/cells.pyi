import numpy as np
from numpy.typing import NDArray

_Offsets = NDArray[np.int32]

def split(
    data: bytes, separator: int, wide: bool, most_rows: int, most_cells: int
) -> tuple[_Offsets, _Offsets, _Offsets, _Offsets, int]: ...
def texts(data: bytes, begins: _Offsets, ends: _Offsets) -> list[str]: ...
def decimals(data: bytes, begins: _Offsets, ends: _Offsets, mark: int) -> tuple[NDArray[np.int64], _Offsets] | None: ...
