"""Small awkward instances with release dates, and answers by enumeration."""

import functools
import itertools
import random

import numpy as np

import latejobs
from tests.oracles import awkward_numbers, least_late_weight


def awkward_windows(seed, most=8, deadlines=False, unit_weights=False, sizes=(2, 5, 10, 100, 10**9, 2**55)):
    """Lists p, d, w, r and deadline (or None), with ties, zeros, hopeless jobs and windows that only just fit."""
    rng = random.Random(seed)
    n = rng.randint(1, most) if rng.random() < 0.3 else most
    p = awkward_numbers(rng, n, rng.choice(sizes))
    w = [1] * n if unit_weights else awkward_numbers(rng, n, rng.choice(sizes))
    r = awkward_numbers(rng, n, int(sum(p) * rng.choice((0.1, 0.3, 0.6, 1))) + 1)
    density = rng.choice((0.1, 0.3, 0.5))

    def spare():
        if rng.random() < 0.5:
            return sum(x for x in p if rng.random() < density) + rng.randint(-1, 1)
        return rng.randint(0, int(2 * density * sum(p)))

    d = [release + length + spare() for release, length in zip(r, p, strict=True)]
    if rng.random() < 0.2 and n > 1:
        for column in (p, d, w, r):
            column[1] = column[0]
    if not deadlines:
        return p, d, w, r, None
    share = rng.random()
    deadline = [
        due + spare() * rng.choice((0, 1, 2, 3)) - rng.randint(0, 1) if rng.random() < share else None for due in d
    ]
    return p, d, w, r, deadline


def instance(p, d, w, r, deadline=None):
    return latejobs.Instance(p, d, w, release_date=r, deadline=deadline)


def optimum(p, d, w, r, deadline=None):
    """The least late weight, or None if the deadlines cannot be met."""
    return least_late_weight(p, d, w, r, deadline)


@functools.cache
def solved_cases(count, **options):
    """(data, optimum) for the first awkward instances that have a release date."""
    drawn = (awkward_windows(seed, most=7, **options) for seed in itertools.count())
    return [(data, optimum(*data)) for data in itertools.islice((data for data in drawn if any(data[3])), count)]


def columns(seed, **options):
    """Arrays r, p, d and w as kernels want them: in release order, and each job able to be on time."""
    p, d, w, r, _ = awkward_windows(seed, **options)
    rows = sorted((job for job in zip(r, p, d, w, strict=True) if job[0] + job[1] <= job[2]), key=lambda job: job[0])
    return np.array(rows, np.int64).reshape(-1, 4).T.copy()


def fits(r, p, d):
    """Whether some order has every job within its window."""
    return least_late_weight(p, d, [0] * len(p), r, d) is not None


def least_overrun(r, p, d):
    """The least possible value, over all orders, of the largest end minus d."""

    def overrun(order):
        time, worst = 0, []
        for j in order:
            time = max(time, r[j]) + p[j]
            worst.append(time - d[j])
        return max(worst, default=0)

    return min(map(overrun, itertools.permutations(range(len(p)))))
