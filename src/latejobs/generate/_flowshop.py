"""The flow shop family of Abdul-Razaq's thesis, section 7.7."""

from latejobs.flowshop.instance import Instance
from latejobs.generate._draw import Draw, whole

__all__ = ["flow_shop"]


def flow_shop(n: int, *, correlated: bool = False, largest_lag: int = 500, seed: int = 0) -> Instance:
    """Two-machine flow shop jobs with lags from 1 to ``largest_lag``, which the thesis calls R.

    Uncorrelated times are drawn from 1 to 100. A correlated job has both times from 20e + 1 to 20e + 20, for one
    e from 1 to 5.
    """
    draw = Draw(n, seed)
    base = 20 * draw.between(1, 5) if correlated else 0
    first, second = (base + draw.between(1, 20 if correlated else 100) for _ in range(2))
    return Instance(first, draw.between(1, whole(largest_lag, "largest_lag", 1, 2**61)), second)
