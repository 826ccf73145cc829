"""Johnson's rule, and the heuristics J and H (thesis, section 7.2)."""

import numpy as np

from latejobs._core.sorting import argsort
from latejobs.flowshop.shop import Orders, Shop
from latejobs.model.columns import Ints
from latejobs.model.scaling import LIMIT
from latejobs.solvers.search import Search


def johnson_order(shop: Shop) -> Ints:
    """Johnson's rule on the times (a + lag, b + lag): the best order that both machines can share (Mitten)."""
    return argsort(np.where(shop.a <= shop.b, shop.a + shop.lag - LIMIT - 1, LIMIT - shop.b - shop.lag))


def solvable(shop: Shop) -> bool:
    """Whether no job can overtake another, in one direction of time or the other (Theorem and Corollary 7.1)."""
    return not shop.n or bool(shop.lag.max() <= max((shop.a + shop.lag).min(), (shop.b + shop.lag).min()))


def heuristic_j(shop: Shop, search: Search) -> None:
    """Johnson's order on both machines."""
    order = johnson_order(shop)
    shop.offer(Orders(order, order), search)
    if solvable(shop):
        search.prove()


def heuristic_h(shop: Shop, search: Search, passes: int = LIMIT) -> None:
    """Improve Johnson's order by sorting each machine in turn."""
    heuristic_j(shop, search)
    # Ending a pass and writing out the result take about as long as this first schedule did.
    search.set_aside(search.elapsed)
    search.check()
    alternate(shop, johnson_order(shop), search, passes)


def alternate(shop: Shop, first: Ints, search: Search, passes: int) -> None:
    """Give each machine in turn its best order for that of the other, until the makespan stops falling."""
    last = LIMIT + 1
    for _ in range(passes):
        orders = shop.complete(first)
        makespan = shop.offer(orders, search)
        if makespan >= last:
            return
        search.check()
        shop, first, last = shop.inverse(), orders.reversed().first, makespan
