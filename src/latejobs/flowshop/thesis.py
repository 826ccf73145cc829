"""The thesis's two branch and bound algorithms (section 7.6)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from latejobs._core.flowshop.thesis import Tree
from latejobs.flowshop.heuristics import heuristic_h
from latejobs.flowshop.shop import Shop
from latejobs.model.columns import Floats
from latejobs.solvers.depth_first import depth_first
from latejobs.solvers.search import Search

SUBGRADIENT_STEPS = 100


class _Node(NamedTuple):
    bound: int
    sequence: tuple[int, ...]
    multipliers: Floats | None


def branch_and_bound(shop: Shop, search: Search, lagrangean: bool) -> None:
    """Algorithm 1, or with ``lagrangean`` Algorithm 2."""
    if shop.a.sum() > shop.b.sum():
        shop = shop.inverse()
    heuristic_h(shop, search)
    tree = Tree(shop.a, shop.lag, shop.b, search.meter)
    search.raise_bound(tree.second_machine_bound())
    promising = tree.promising_jobs()
    two_machine = tree.two_machine_bound(promising)
    search.raise_bound(two_machine)
    search.check()
    multipliers = None
    if lagrangean:
        multipliers = tree.multipliers(search.lower, search.upper, SUBGRADIENT_STEPS)
        bound = tree.lagrangean_bound(multipliers)
        search.raise_bound(bound)
        if bound < two_machine:
            multipliers = None
        search.stats["bound"] = "two_machine" if multipliers is None else "lagrangean"

    def children(node: _Node) -> Iterator[_Node]:
        placed = set(node.sequence)
        for job in range(shop.n):
            if job in placed:
                continue
            sequence = (*node.sequence, job)
            tree.begin(sequence)
            search.stats["states"] += 1
            if tree.dominated():
                continue
            bound, kept = tree.second_machine_bound(), node.multipliers
            if bound >= search.upper:
                continue
            if len(sequence) == shop.n:
                shop.offer(shop.complete(np.array(sequence, np.int64)), search)
            elif kept is None:
                yield _Node(max(bound, tree.two_machine_bound(promising)), sequence, None)
            else:
                without = kept.copy()
                without[job] = 0
                same, other = tree.lagrangean_bound(kept), tree.lagrangean_bound(without)
                yield _Node(max(bound, same, other), sequence, without if other > same else kept)

    node_size = 200 + 8 * shop.n * (1 if multipliers is None else 2)

    def expand(node: _Node) -> list[_Node]:
        with search.holding(node_size * shop.n if multipliers is not None else 300 * shop.n):
            return sorted(children(node), key=lambda child: child.bound)

    depth_first(_Node(search.lower, (), multipliers), expand, search, node_size)
