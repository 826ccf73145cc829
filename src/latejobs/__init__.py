"""Proven single-machine schedules with the least weight of late jobs."""

import importlib
from typing import TYPE_CHECKING, Any

from latejobs.model.errors import InputError, RoundingWarning, VerificationError
from latejobs.model.instance import Instance
from latejobs.model.result import Conflict, Progress, Result, Status
from latejobs.model.verify import verify
from latejobs.solvers.method import Method
from latejobs.solvers.release_dates.master import lagrangean
from latejobs.solvers.solve import evaluate, methods, solve

if TYPE_CHECKING:
    from latejobs import bounds, costs, flowshop, generate, plot, uncertain
    from latejobs.batch import solve_many
    from latejobs.decisions import Answer, why
    from latejobs.io import check, read, read_all, read_result, write
    from latejobs.model.calendar import Calendar
    from latejobs.reduction import Reduction, reduce

__version__ = "0.1.0"
__all__ = [
    "Answer",
    "Calendar",
    "Conflict",
    "InputError",
    "Instance",
    "Method",
    "Progress",
    "Reduction",
    "Result",
    "RoundingWarning",
    "Status",
    "VerificationError",
    "bounds",
    "check",
    "costs",
    "evaluate",
    "flowshop",
    "generate",
    "lagrangean",
    "methods",
    "plot",
    "read",
    "read_all",
    "read_result",
    "reduce",
    "solve",
    "solve_many",
    "uncertain",
    "verify",
    "why",
    "write",
]

# Loaded on first use.
_MODULES = ("bounds", "costs", "flowshop", "generate", "io", "plot", "uncertain")
_NAMES = {
    **dict.fromkeys(("check", "read", "read_all", "read_result", "write"), "io"),
    **dict.fromkeys(("Answer", "why"), "decisions"),
    **dict.fromkeys(("Reduction", "reduce"), "reduction"),
    "Calendar": "model.calendar",
    "solve_many": "batch",
}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return importlib.import_module(f"latejobs.{name}")
    if name in _NAMES:
        return getattr(importlib.import_module(f"latejobs.{_NAMES[name]}"), name)
    raise AttributeError(f"module 'latejobs' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
