"""Weighted tardiness and earliness-tardiness."""

__all__: list[str] = []
