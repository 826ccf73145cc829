"""Schedules for ``auto``: dynasearch from rules of thumb and from relaxed solutions."""

import numpy as np

from latejobs._core.sorting import argsort
from latejobs._core.tardiness.dynasearch import improve
from latejobs.model.columns import Ints
from latejobs.solvers.tardiness.problem import Problem

#: One step of dynasearch looks at about this many pairs of places, or fewer.
_PAIRS_IN_A_STEP = 200_000
_LEAST_SPAN = 8


def descend(problem: Problem, sequence: Ints, kicks: int = 0, span: int | None = None) -> None:
    """Improve a sequence in place, and offer it."""
    meter = problem.search.meter
    span = span or max(_LEAST_SPAN, _PAIRS_IN_A_STEP // problem.n)
    try:
        # Short moves are cheap, and do most of the work on a long sequence.
        short = _LEAST_SPAN
        while not kicks and 4 * short <= min(span, problem.n // 4):
            improve(problem.costs, sequence, short, meter=meter)
            short *= 4
        improve(problem.costs, sequence, span, kicks, seed=meter.work, meter=meter)
    finally:
        problem.offer(sequence)


def offer_ratio_order(problem: Problem) -> None:
    """Smith's rule, with each job early or late as it is in the best sequence."""
    costs = problem.costs
    late = _best_ends(problem) * costs.step > costs.d
    problem.search.check()
    ratios = np.where(late, -costs.w, costs.h) / np.maximum(costs.p, 0.5)
    problem.search.check()
    bits = ratios.view(np.int64)
    sequence = argsort(np.where(bits < 0, bits ^ (2**63 - 1), bits), problem.search.meter)
    problem.search.check()
    problem.offer(sequence)


def descend_from_ends(problem: Problem, ends: Ints, span: int | None = None) -> None:
    """Start from the order of these completion times. A job with an end of 0 keeps its time in the best sequence."""
    if not ends.all():
        ends = np.where(ends > 0, ends, _best_ends(problem))
    descend(problem, argsort(ends - problem.costs.p // 2, problem.search.meter), span=span)


def _best_ends(problem: Problem) -> Ints:
    best, ends = problem.best, np.empty(problem.n, np.int64)
    ends[best] = np.cumsum(problem.costs.p[best])
    return ends
