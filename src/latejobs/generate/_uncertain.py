"""Families of jobs whose durations are intervals. They are this project's own."""

import numpy as np

from latejobs.generate._draw import Draw, share, whole
from latejobs.uncertain.instance import Instance

__all__ = ["interval_blocks", "intervals"]

_SPACING = 1000


def intervals(n: int, *, error: float = 0.1, largest: int = 10_000, seed: int = 0) -> Instance:
    """Uncertain durations: a centre from 1 to ``largest``, give or take up to ``error`` times that centre."""
    draw = Draw(n, seed)
    centre = draw.between(1, whole(largest, "largest", 1, 2**52))
    reach = draw.between(0, (share(error, "error", 0, 1) * centre).astype(np.int64))
    return Instance(centre - reach, centre + reach)


def interval_blocks(n: int, *, largest_block: int = 20, non_fixed: float = 0.05, seed: int = 0) -> Instance:
    """Uncertain durations in blocks of up to ``largest_block`` jobs, of which about ``non_fixed`` lie in several.

    The blocks' shared points are 1,000 apart. A non-fixed job reaches into the next one to three blocks, while they
    have room.
    """
    draw = Draw(n, seed)
    room = whole(largest_block, "largest_block", 1)
    chance = share(non_fixed, "non_fixed", 0, 1)
    spans = np.where(draw.random.random(draw.n) < chance, draw.between(1, 3), 0).tolist()
    sizes = draw.between(1, room).tolist()
    first: list[int] = []
    last: list[int] = []
    guests = [0] * (draw.n + 4)  # how many earlier jobs reach into each block
    for block, size in enumerate(sizes):
        for _ in range(min(max(1, size - guests[block]), draw.n - len(first))):
            end = block
            while end < block + spans[len(first)] and guests[end + 1] < room - 1:
                end += 1
                guests[end] += 1
            first.append(block)
            last.append(end)
    lower = (np.array(first, np.int64) + 1) * _SPACING - draw.between(0, _SPACING // 2 - 1)
    upper = (np.array(last, np.int64) + 1) * _SPACING + draw.between(0, _SPACING // 2 - 1)
    order = draw.random.permutation(draw.n)
    return Instance(lower[order], upper[order])
