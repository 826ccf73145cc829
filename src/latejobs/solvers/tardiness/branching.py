"""The search that chapters 5 and 6 of the thesis share: newest node first, and among those the least bound."""

from collections.abc import Callable, Iterable

from latejobs.solvers.depth_first import N, depth_first
from latejobs.solvers.search import Search


def branch(root: N, children: Callable[[N], Iterable[N]], search: Search, node_size: int) -> None:
    """``stats["bounded"]`` counts the nodes below the root that got a bound, as the thesis's tables do."""

    def expand(node: N) -> list[N]:
        kept: list[N] = []
        try:
            for child in children(node):
                search.stats["bounded"] += 1
                if child.bound < search.upper:
                    search.meter.reserve(node_size)
                    kept.append(child)
        finally:
            search.meter.reserve(-node_size * len(kept))
        return sorted(kept, key=lambda child: child.bound)

    search.stats["bounded"] = 0
    depth_first(root, expand, search, node_size)
