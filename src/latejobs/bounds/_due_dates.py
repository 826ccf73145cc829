"""Due dates only: 1||ΣwU."""

__all__: list[str] = []
