"""Weighted tardiness and earliness-tardiness."""

import math

from latejobs.generate._draw import Draw, share, whole
from latejobs.model.columns import Ints
from latejobs.model.instance import Instance

__all__ = ["EARLINESS_TARDINESS_CLASSES", "TARDINESS_CLASSES", "earliness_tardiness", "weighted_tardiness"]

_FIFTHS = (0.2, 0.4, 0.6, 0.8, 1.0)
#: The 25 (due_range, tardiness_factor) classes of Abdul-Razaq's §6.8, who draws three instances of each.
TARDINESS_CLASSES = tuple((due_range, factor) for due_range in _FIFTHS for factor in _FIFTHS)
#: The ten (due_range, tardiness_factor) classes of §5.5, with one instance of each.
EARLINESS_TARDINESS_CLASSES = tuple((due_range, factor) for due_range in _FIFTHS for factor in _FIFTHS[:2])


def weighted_tardiness(
    n: int, *, due_range: float = 0.6, tardiness_factor: float = 0.6, largest: int = 10, seed: int = 0
) -> Instance:
    """Abdul-Razaq's jobs for weighted tardiness (§6.8): durations from 1 to ``largest``, weights from 1 to 10.

    Due dates spread over ``due_range`` times the total work, around 1 - ``tardiness_factor`` times it, and may be
    negative. ``largest=100`` gives Potts & Van Wassenhove's durations.
    """
    return Instance(*_columns(Draw(n, seed), due_range, tardiness_factor, largest))


def earliness_tardiness(
    n: int, *, due_range: float = 0.6, tardiness_factor: float = 0.4, largest: int = 10, seed: int = 0
) -> Instance:
    """Abdul-Razaq's jobs of §5.5: as ``weighted_tardiness``, with earliness weights from 1 to 10."""
    draw = Draw(n, seed)
    return Instance(*_columns(draw, due_range, tardiness_factor, largest), earliness_weight=draw.between(1, 10))


def _columns(draw: Draw, due_range: float, factor: float, largest: int) -> tuple[Ints, Ints, Ints]:
    half, middle = share(due_range, "due_range", 0, 2) / 2, 1 - share(factor, "tardiness_factor", 0, 1)
    p = draw.between(1, whole(largest, "largest", 1, 2**56 // max(1, draw.n) ** 2))
    w = draw.between(1, 10)
    low, high = (math.floor(int(p.sum()) * round(end, 12) + 1e-9) for end in (middle - half, middle + half))
    return p, draw.between(low, high), w
