"""The two-machine flow shop with transport times, F2|l|Cmax (Abdul-Razaq's thesis, chapter 7)."""

import importlib
from typing import TYPE_CHECKING, Any

from latejobs.flowshop import bounds
from latejobs.flowshop.instance import Instance
from latejobs.flowshop.result import Result
from latejobs.flowshop.solver import methods, solve
from latejobs.flowshop.verification import verify

if TYPE_CHECKING:
    from latejobs.flowshop.chart import plot
    from latejobs.io.flowshop import read, write

__all__ = ["Instance", "Result", "bounds", "methods", "plot", "read", "solve", "verify", "write"]

# Loaded on first use.
_OUTSIDE = {"read": "io.flowshop", "write": "io.flowshop", "plot": "flowshop.chart"}


def __getattr__(name: str) -> Any:
    if name in _OUTSIDE:
        return getattr(importlib.import_module(f"latejobs.{_OUTSIDE[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
