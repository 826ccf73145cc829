"""Proven single-machine schedules with the least weight of late jobs."""

import importlib
from typing import TYPE_CHECKING, Any

from latejobs.model.errors import InputError, RoundingWarning, VerificationError
from latejobs.model.instance import Instance
from latejobs.model.result import Conflict, Progress, Result, Status
from latejobs.model.verify import verify
from latejobs.solvers.method import Method
from latejobs.solvers.solve import methods, solve

if TYPE_CHECKING:
    from latejobs import bounds, generate

__version__ = "0.1.0"
__all__ = [
    "Conflict",
    "InputError",
    "Instance",
    "Method",
    "Progress",
    "Result",
    "RoundingWarning",
    "Status",
    "VerificationError",
    "bounds",
    "generate",
    "methods",
    "solve",
    "verify",
]

# Loaded on first use.
_MODULES = ("bounds", "flowshop", "generate", "plot", "uncertain")
_NAMES = {"read": "io", "read_all": "io", "solve_many": "batch"}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return importlib.import_module(f"latejobs.{name}")
    if name in _NAMES:
        return getattr(importlib.import_module(f"latejobs.{_NAMES[name]}"), name)
    raise AttributeError(f"module 'latejobs' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
