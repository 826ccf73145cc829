"""Release dates: 1|r|ΣwU, alone or with deadlines."""

__all__: list[str] = []
