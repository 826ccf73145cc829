"""Small awkward instances with deadlines, and answers that share no code with the solvers."""

import random

import latejobs
from tests.oracles import awkward_jobs, least_late_weight


def awkward_deadlines(seed, most=7, **options):
    """Lists p, d, w, deadline. Most can be met, often with nothing to spare; some deadlines precede the due date."""
    p, d, w = awkward_jobs(seed, most, **options)
    rng = random.Random(seed + 10**9)
    order = rng.sample(range(len(p)), len(p))
    leeway, absent, close = rng.choice([0, max(p), sum(p) // 2]), rng.choice([0, 0.3, 0.8]), rng.random() < 0.4
    deadline, time = [None] * len(p), 0
    for j in order:
        time += p[j]
        if rng.random() >= absent:
            deadline[j] = min(2**62 - 1, time + rng.randint(0, leeway) - (rng.random() < 0.03))
            if close:
                d[j] = deadline[j] - rng.randint(0, sum(p) // 2)
    return p, d, w, deadline


def instance(p, d, w, deadline):
    return latejobs.Instance(p, d, w, deadline=deadline)


def optimum(p, d, w, deadline):
    """By enumeration of orders; None if there is no schedule."""
    return least_late_weight(p, d, w, deadline=deadline)


def packing_solutions(packing):
    """(choice, worth) for every subset of a packing's jobs that fits."""
    jobs = list(zip(packing.p.tolist(), packing.w.tolist(), packing.first.tolist(), packing.last.tolist(), strict=True))
    partial = [((), packing.value, packing.room.tolist())]
    for p, w, first, last in jobs:
        taken = [
            ((*choice, True), worth + w, [r - p * (first <= t < last) for t, r in enumerate(room)])
            for choice, worth, room in partial
            if min(room[first:last]) >= p
        ]
        partial = [((*choice, False), worth, room) for choice, worth, room in partial] + taken
    return [(choice, worth) for choice, worth, _ in partial]
