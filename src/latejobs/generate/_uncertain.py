"""Instance families."""

__all__: list[str] = []
