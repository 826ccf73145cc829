"""Small awkward instances with deadlines, and answers that share no code with the solvers."""

import random

import highspy
import numpy as np

import latejobs
from latejobs.model.jobs import Jobs
from latejobs.solvers.deadlines.incumbent import Incumbent
from latejobs.solvers.deadlines.packing import Packing
from latejobs.solvers.search import Search
from tests.oracles import awkward_jobs, awkward_numbers, least_late_weight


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


def awkward_packing(seed, most=10, sizes=(3, 20, 100, 10**9, 2**57)):
    """A packing with at least one job, as jobs with deadlines would give, and a search that has no solution yet."""
    rng = random.Random(seed)
    while True:
        n, rows = rng.randint(2, most), rng.choice([1, 3, 2 * most])
        p = [max(1, x) for x in awkward_numbers(rng, n, rng.choice(sizes))]
        w = [max(1, x) for x in awkward_numbers(rng, n, rng.choice(sizes))]
        if rng.random() < 0.3:
            w = [x + 1 + max(p) // 5 for x in p]
        first, last = zip(*(sorted(rng.sample(range(rows + 1), 2)) for _ in p), strict=True)
        room = []
        for t in range(rows):
            over = [x for x, a, b in zip(p, first, last, strict=True) if a <= t < b]
            nearly_a_sum = max(0, sum(x for x in over if rng.random() < 0.6) - rng.randint(0, 1))
            room.append(rng.choice([nearly_a_sum, rng.randint(sum(over) // 3, sum(over))]))
        p, w, first, last, room = (np.array(x, np.int64) for x in (p, w, first, last, room))
        none = np.zeros(n, bool)
        packing = Packing(p, w, first, last, room, np.arange(n), none, 0).fixed(none, none)
        if packing.n:
            return packing, Incumbent(Jobs(p, p, w), Search())


def best_worth(packing):
    return max(worth for _, worth in packing_solutions(packing))


def by_highs(jobs, *, integer=True):
    """The least late weight in model (1)-(3), written from the paper and handed straight to HiGHS."""
    p, d, w, deadline = jobs.processing_time, jobs.due_date, jobs.weight, jobs.deadline
    highs, n = highspy.Highs(), len(p)
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.addVars(n, np.zeros(n), np.ones(n))
    highs.changeColsCost(n, np.arange(n), -w.astype(float))
    highs.changeColsIntegrality(n, np.arange(n), np.full(n, integer, np.uint8))
    for t in sorted({*d, *deadline}):
        open_jobs = np.flatnonzero((d <= t) & (t < deadline))
        highs.addRow(-np.inf, t - p[deadline <= t].sum(), len(open_jobs), open_jobs, p[open_jobs].astype(float))
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    late = int(w.sum()) + highs.getObjectiveValue()
    return round(late) if integer else late


def magnified(jobs, factor, seed=0):
    """Large values with no common factor, in which the same sets fit. The optimum // factor is the old one."""
    rng, n = np.random.default_rng(seed), len(jobs)
    p, w = (x * factor + rng.integers(0, factor // n, n) for x in (jobs.processing_time, jobs.weight))
    return instance(p, (jobs.due_date + 1) * factor - 1, w, (jobs.deadline + 1) * factor - 1)
