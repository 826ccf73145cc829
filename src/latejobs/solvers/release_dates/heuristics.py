"""Good sequences for ``auto``: from a choice of jobs, and by local search."""

import numpy as np

from latejobs._core.release_dates.anneal import anneal
from latejobs._core.release_dates.carlier import schrage
from latejobs._core.release_dates.discard import keep_on_time
from latejobs.model.columns import Flags, Ints
from latejobs.model.scaling import LIMIT, NEVER
from latejobs.solvers.release_dates.conflicts import fit
from latejobs.solvers.release_dates.problem import Problem
from latejobs.solvers.search import Search

_NODES = 30
_MANY_JOBS = 2000
_MOST_BUILDING = 200_000_000


def sequence_most(problem: Problem, wanted: Flags, search: Search) -> Ints | None:
    """A sequence with most of the wanted jobs on time, or None if the attempt misses a deadline."""
    members, due = problem.limits(wanted)
    r, p = problem.r[members], problem.p[members]
    order = fit(r, p, due, _NODES, search)[0] if len(members) < _MANY_JOBS else None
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


def repair(problem: Problem, wanted: Flags, search: Search) -> Ints | None:
    """The same for jobs without deadlines that nearly fit: Schrage's order, less the lightest that hold others up."""
    members = np.flatnonzero(wanted)
    if len(members) >= _MANY_JOBS:
        return sequence_most(problem, wanted, search)
    r, p, d, _, _ = problem.take(members)
    order = members[schrage(r, p, np.minimum(d, LIMIT - p.sum()) + p.sum(), search.meter)]
    return order[keep_on_time(*problem.take(order)[:4], search.meter)]


def build_up(problem: Problem, favourites: Ints, search: Search) -> Ints | None:
    """Make each job in turn on time if the whole can still be sequenced. None if none can be.

    Unlike annealing, this can give all the late jobs with deadlines a new order to make room for one.
    """
    on_time, sequence = np.zeros(problem.n, np.bool_), None
    done, step, stop = 0, 1, search.meter.work + _MOST_BUILDING
    while done < len(favourites) and search.meter.work < stop:
        search.check()
        on_time[favourites[done : done + step]] = True
        members, due = problem.limits(on_time)
        order = fit(problem.r[members], problem.p[members], due, _NODES, search)[0]
        if order is not None:
            sequence, done, step = members[order], done + step, 2 * step
        else:
            on_time[favourites[done : done + step]] = False
            done, step = done + (step == 1), max(1, step // 4)
    return sequence


def price_of_time(problem: Problem, sequence: Ints) -> float:
    """A little less than what the marginal jobs earn for their time."""
    ratio = problem.w / np.maximum(problem.p, 1)
    marginal = min(problem.n - 1, int(problem.on_time(sequence).sum()))
    return 0.7 * float(-np.partition(-ratio, marginal)[marginal])


def improve(problem: Problem, sequence: Ints, effort: int, enough: int, search: Search) -> Ints:
    """Anneal for ``effort`` units of work, or until ``enough`` weight is on time."""
    # Deadlines leave few moves, so it takes more heat to get anywhere.
    heat = (0.05 + 0.25 * float((problem.deadline < NEVER).mean())) * float(problem.w.mean())
    return anneal(*problem, sequence, price_of_time(problem, sequence), heat, effort, enough, search.meter)
