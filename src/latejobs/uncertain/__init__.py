"""Total completion time when durations are known only as intervals: the optimality box (Sotskov & Egorova 2018).

The definitions are this project's own reading of one page of that paper; ``docs/uncertain.md`` states them.
"""

import importlib
from typing import TYPE_CHECKING, Any

from latejobs.uncertain.box import Box, optimality_box
from latejobs.uncertain.instance import Instance
from latejobs.uncertain.result import Result
from latejobs.uncertain.solver import evaluate, methods, solve
from latejobs.uncertain.structure import Block, Blocks, blocks
from latejobs.uncertain.verification import verify

if TYPE_CHECKING:
    from latejobs.io.uncertain import read, write
    from latejobs.uncertain.chart import plot

__all__ = [
    "Block",
    "Blocks",
    "Box",
    "Instance",
    "Result",
    "blocks",
    "evaluate",
    "methods",
    "optimality_box",
    "plot",
    "read",
    "solve",
    "verify",
    "write",
]

# Loaded on first use.
_OUTSIDE = {"read": "io.uncertain", "write": "io.uncertain", "plot": "uncertain.chart"}


def __getattr__(name: str) -> Any:
    if name in _OUTSIDE:
        return getattr(importlib.import_module(f"latejobs.{_OUTSIDE[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
