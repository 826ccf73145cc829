"""Property 3: a job that is no longer, no lighter and covers no other rows can take another job's place on time.

Among jobs that are equal in all four respects, the earlier one dominates.
"""

import numpy as np

from latejobs._core.deadlines.neighbours import undominated
from latejobs._core.meter import Meter
from latejobs._core.sorting import argsort
from latejobs.model.columns import Flags, Ints
from latejobs.solvers.deadlines.packing import Packing


def dominating(packing: Packing, job: int) -> Flags:
    """The job and those that dominate it. If it is on time, they may all be."""
    return _at_most(_keys(packing), job, np.arange(packing.n) <= job)


def dominated(packing: Packing, job: int) -> Flags:
    """The job and those that it dominates. If it is late, they may all be."""
    return _at_most(-_keys(packing), job, np.arange(packing.n) >= job)


def best_of(packing: Packing, among: Flags, meter: Meter) -> Ints:
    """The jobs of a set that no other in it dominates."""
    return _front(_keys(packing), np.flatnonzero(among), meter)


def worst_of(packing: Packing, among: Flags, meter: Meter) -> Ints:
    """The jobs of a set that dominate no other in it."""
    return _front(-_keys(packing), np.flatnonzero(among)[::-1], meter)


def _keys(packing: Packing) -> Ints:
    """Four keys a job; smaller is better in each."""
    return np.column_stack((packing.p, -packing.w, -packing.first, packing.last))


def _at_most(keys: Ints, job: int, wins_ties: Flags) -> Flags:
    flags: Flags = (keys <= keys[job]).all(axis=1) & (wins_ties | (keys != keys[job]).any(axis=1))
    return flags


def _front(keys: Ints, jobs: Ints, meter: Meter) -> Ints:
    # In lexicographic order, a job comes after all that dominate it.
    for column in (3, 2, 1, 0):
        jobs = jobs[argsort(keys[jobs, column], meter)]
    return jobs[undominated(keys[jobs], meter)]
