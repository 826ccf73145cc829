"""Good sequences for ``auto``: from a choice of jobs, and by local search."""

import numpy as np

from latejobs._core.release_dates.anneal import anneal
from latejobs._core.release_dates.carlier import carlier, schrage
from latejobs.model.columns import Flags, Ints
from latejobs.model.scaling import NEVER
from latejobs.solvers.release_dates.problem import Problem
from latejobs.solvers.search import Search

_NODES = 30


def sequence_most(problem: Problem, wanted: Flags, search: Search) -> Ints | None:
    """A sequence with most of the wanted jobs on time, or None if the attempt misses a deadline."""
    members, due = problem.limits(wanted)
    r, p = problem.r[members], problem.p[members]
    order = carlier(r, p, due, _NODES, search.meter)[0] if len(members) < 2000 else None
    required = problem.deadline[members] < NEVER
    # Schrage's rule skips the jobs that come too late. One with a deadline then gets the later limit, or an earlier
    # turn if it has that already.
    for _ in range(8):
        if order is not None:
            return members[order]
        order = schrage(r, p, due, search.meter)
        skipped = required.copy()
        skipped[order] = False
        if skipped.any():
            if (due[skipped] == problem.deadline[members][skipped]).all():
                return None
            order, due = None, np.where(skipped, problem.deadline[members], due)
    return None


def improve(problem: Problem, sequence: Ints, effort: int, enough: int, search: Search) -> Ints:
    """Anneal, with machine time priced a little below what the marginal jobs earn for it."""
    ratio = problem.w / np.maximum(problem.p, 1)
    marginal = min(problem.n - 1, int(problem.on_time(sequence).sum()))
    price = 0.7 * float(-np.partition(-ratio, marginal)[marginal])
    return anneal(*problem, sequence, price, 0.05 * float(problem.w.mean()), effort, enough, search.meter)
