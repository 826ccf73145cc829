"""Hard deadlines: 1|d̄|ΣwU."""

__all__: list[str] = []
