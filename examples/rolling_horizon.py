"""Replan every morning as orders arrive, beginning each search from yesterday's plan."""

import random
from typing import NamedTuple

import latejobs

HOURS_A_DAY = 8


class Order(NamedTuple):
    hours: int
    due: int
    weight: int


def arrivals(days: int, seed: int) -> list[list[Order]]:
    """Each morning's new orders: about a third more work than the machine can do."""
    rng = random.Random(seed)
    return [
        [Order(rng.randint(1, 6), day * HOURS_A_DAY + rng.randint(6, 40), rng.randint(1, 20)) for _ in range(3)]
        for day in range(days)
    ]


def replan(queue: list[Order], now: int) -> list[Order]:
    """The queue in a best order. With ``initial``, even a search that is cut short is no worse than the old plan."""
    jobs = latejobs.Instance(
        processing_time=[order.hours for order in queue],
        due_date=[order.due - now for order in queue],
        weight=[order.weight for order in queue],
    )
    result = latejobs.solve(jobs, initial=range(len(queue)), time_limit=0.1)
    return [queue[job] for job in result.sequence]


def late_weight(mornings: list[list[Order]], replanning: bool) -> int:
    """Work through all orders, and add up the weight of those that end late."""
    queue: list[Order] = []
    now = late = 0
    for day, new in enumerate(mornings):
        now = max(now, day * HOURS_A_DAY)
        queue += new
        queue = replan(queue, now) if replanning else sorted(queue, key=lambda order: order.due)
        # An order that has begun is finished. After the last morning, the rest of the queue is worked off.
        while queue and (now < (day + 1) * HOURS_A_DAY or day == len(mornings) - 1):
            order = queue.pop(0)
            now += order.hours
            late += order.weight * (now > order.due)
    return late


if __name__ == "__main__":
    orders = arrivals(days=30, seed=1)
    print("late weight by earliest due date:", late_weight(orders, replanning=False))
    print("late weight with replanning:", late_weight(orders, replanning=True))
