"""Newest-node-first branch and bound, for every problem."""

from collections.abc import Callable, Iterable
from typing import Protocol, TypeVar

from latejobs.solvers.search import Search


class Node(Protocol):
    @property
    def bound(self) -> int:
        """No solution below this node costs less, unless one as good lies elsewhere in the tree."""


N = TypeVar("N", bound=Node)


def depth_first(root: N, expand: Callable[[N], Iterable[N]], search: Search, node_size: int = 200) -> None:
    """Search the tree below ``root``, and prove the best solution that ``expand`` offers on the way.

    ``expand`` gives a node's children in the order in which to visit them. ``node_size`` is about how many bytes
    a waiting node holds.
    """
    # Each entry carries the least bound at or below its place in the stack, so the top has the global bound.
    stack = [(root, root.bound)]
    held = 0
    try:
        while stack:
            node, least = stack.pop()
            search.raise_bound(least)
            if node.bound >= search.upper:
                continue
            search.check()
            search.stats["nodes"] += 1
            for child in reversed(list(expand(node))):
                if child.bound < search.upper:
                    stack.append((child, min(child.bound, stack[-1][1]) if stack else child.bound))
            if len(stack) > held:
                search.meter.reserve((len(stack) - held) * node_size)
                held = len(stack)
    finally:
        search.meter.reserve(-held * node_size)
    search.prove()
