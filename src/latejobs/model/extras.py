"""Packages that only some features need."""

import importlib
from typing import Any


class MissingExtraError(ImportError):
    """An optional package is not installed. The message gives the command that installs it."""


def require(module: str, purpose: str, extra: str | None = None) -> Any:
    """Import ``module``, which the extra of that name installs."""
    package = module.partition(".")[0]
    try:
        return importlib.import_module(module)
    except ImportError as error:
        command = f'pip install "latejobs[{extra}]"' if extra else f"pip install {package}"
        raise MissingExtraError(f"{purpose} needs {package}; install it with: {command}", name=package) from error
