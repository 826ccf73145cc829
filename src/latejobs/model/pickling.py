"""Makes an unpickled instance as good as a new one."""

import dataclasses
from typing import Any

import numpy as np

from latejobs.model.columns import Column


class Unpickled:
    """Dask unpickles arrays in place, at any byte of its message, but kernels need aligned ones."""

    __slots__ = ()
    _columns: dict[str, Column]

    def __setstate__(self, state: Any) -> None:
        for attributes in state if isinstance(state, tuple) else (state,):  # a tuple if there are slots
            for name, value in (attributes or {}).items():
                setattr(self, name, _aligned(value))
        for values in self._columns.values():
            values.setflags(write=False)


def _aligned(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value if value.flags.aligned else value.copy()
    if isinstance(value, dict):
        return {key: _aligned(entry) for key, entry in value.items()}
    if dataclasses.is_dataclass(value):
        for field in dataclasses.fields(value):
            object.__setattr__(value, field.name, _aligned(getattr(value, field.name)))
    return value
