"""Prices for machine time: a bound at any horizon, a rough schedule, and first penalties for the jobs."""

from typing import NamedTuple

import numpy as np

from latejobs._core.sorting import argsort
from latejobs._core.tardiness.costs import Costs
from latejobs._core.tardiness.dynasearch import improve
from latejobs._core.tardiness.prices import Prices
from latejobs.model.columns import Floats, Ints
from latejobs.solvers.search import Search
from latejobs.solvers.tardiness.ascent import Ascent
from latejobs.solvers.tardiness.problem import Problem

#: With earliness, how much a step follows each bucket's own excess of work, beside the backlog before it.
_LOCAL_WEIGHT = 20
_LEAST_SCALE = 1e-4
_SAMPLE_SPAN = 20
_TILT = 1e-9


class Priced(NamedTuple):
    prices: Prices
    levels: Floats
    #: Each job's least cost with the price of its time, and the end that gives it.
    values: Floats
    ends: Ints


def price_time(problem: Problem, buckets: int, iterations: int, start: Priced | None = None) -> Priced:
    """Raise the bound by subgradient steps from zero or from other prices, and leave the best prices set."""
    with problem.search.holding(80 * buckets + 32 * problem.n):
        prices = Prices(problem.costs, buckets, problem.search.meter)
        return _ascend(prices, start, iterations, problem.search, problem.upper, problem)


def price_sample(problem: Problem, size: int, buckets: int, iterations: int, start: Priced | None = None) -> Priced:
    """Prices for a few of the jobs, with their due dates scaled to match. They suit all the jobs, for little work."""
    costs, meter = problem.costs, problem.search.meter
    chosen = np.linspace(0, problem.n - 1, min(problem.n, size)).astype(np.int64)
    p = costs.p[chosen]
    # A little less than the exact share, so that rounding takes no due date further out than it was.
    d = (costs.d[chosen] * (int(p.sum()) / max(1, costs.horizon) * (1 - 2**-50))).astype(np.int64)
    sample = Costs(p, d, costs.w[chosen], costs.h[chosen], step=costs.step)
    prices = Prices(sample, buckets, meter)
    order = np.arange(sample.n) if start is None else argsort(prices.evaluate(_stretched(start, prices))[3], meter)
    return _ascend(prices, start, iterations, problem.search, improve(sample, order, _SAMPLE_SPAN, meter=meter))


def _ascend(
    prices: Prices, start: Priced | None, iterations: int, search: Search, target: int, problem: Problem | None = None
) -> Priced:
    # Jobs move with the slope of the price, not with its level, so the steps are in how much it falls after each
    # bucket. If no job gains by waiting, the price need never rise. Holding it to that spares the steps the noise of
    # the many jobs that would be on time anywhere.
    falling = prices.costs.regular
    levels = np.zeros(prices.buckets) if start is None else _stretched(start, prices)
    ascent = Ascent(-np.diff(levels, append=levels[-1]), 1.0 if falling or start is None else 0.2, non_negative=falling)
    for _ in range(iterations):
        search.check()
        bound, excess, _, _ = prices.evaluate(_levels(ascent.point, falling))
        if problem is not None:
            problem.raise_bound(bound)
        backlog = np.cumsum(excess)
        if falling:
            direction = backlog = np.where((ascent.point == 0) & (backlog < 0), 0.0, backlog)
        else:
            direction = backlog - _LOCAL_WEIGHT * np.diff(excess, append=0)
        ascent.step(bound, target, backlog, direction)
        if ascent.scale < _LEAST_SCALE:
            break
    levels = _levels(ascent.best, falling)
    bound, _, values, ends = prices.evaluate(levels)
    if problem is not None:
        problem.raise_bound(bound)
    return Priced(prices, levels, values, ends)


def _levels(falls: Floats, falling: bool) -> Floats:
    if falling:
        # A slight tilt, above the rounding errors, sends each job to the latest of its equally good times.
        falls = falls + _TILT * (falls.sum() or 1e-9)
    return np.cumsum(falls[::-1])[::-1].copy()


def _stretched(old: Priced, new: Prices) -> Floats:
    """The same curve over other buckets. It is higher in proportion where more work waits."""

    def middles(prices: Prices) -> Floats:
        return (np.arange(prices.buckets) + 0.5) * (prices.width / max(1, prices.costs.horizon))

    return np.interp(middles(new), middles(old.prices), old.levels) * (new.costs.n / old.prices.costs.n)
