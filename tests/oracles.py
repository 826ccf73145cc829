"""Answers by enumeration, in Python's own integers, and small awkward instances to try them on."""

import csv
import itertools
import math
import random
import re

import latejobs


def least_late_weight(p, d, w, r=None, deadline=None):
    """The optimum over all orders, or None if no order meets the deadlines."""
    n = len(p)
    r = r or [0] * n
    d = [math.inf if x is None else x for x in d]
    deadline = [math.inf if x is None else x for x in deadline or [None] * n]
    # For each set of jobs done first, the earliest end at each cost.
    fronts = [{} for _ in range(1 << n)]
    fronts[0][0] = 0
    for done, front in enumerate(fronts):
        for (cost, time), j in itertools.product(front.items(), range(n)):
            end = max(time, r[j]) + p[j]
            if not done >> j & 1 and end <= deadline[j]:
                following, total = fronts[done | 1 << j], cost + (w[j] if end > d[j] else 0)
                following[total] = min(end, following.get(total, end))
    return min(fronts[-1], default=None)


def awkward_numbers(rng, n, largest):
    """Values with many ties and zeros, or crowded just below the largest."""
    kind = rng.randrange(4)
    if kind == 0:
        pool = [rng.randint(0, largest) for _ in range(2)] + [0]
        return [rng.choice(pool) for _ in range(n)]
    return [rng.randint(max(0, largest - 3) if kind == 1 else 0, largest) for _ in range(n)]


def awkward_jobs(seed, most=7, sizes=(3, 10, 100, 10**9, 2**58)):
    """Lists p, d, w for up to ``most`` jobs. Due dates often equal a sum of durations, or miss one by 1."""
    rng = random.Random(seed)
    n = rng.randint(1, most)
    p = awkward_numbers(rng, n, min(rng.choice(sizes), 2**62 // n))
    w = awkward_numbers(rng, n, min(rng.choice(sizes), 2**62 // n))
    if rng.random() < 0.2:
        w = [min(x + max(p) // 5, 2**62 // n) for x in p]
    d = [
        sum(x for x in p if rng.random() < 0.5) + rng.randint(-1, 1) if rng.random() < 0.5 else rng.randint(-1, sum(p))
        for _ in range(n)
    ]
    return p, (d if rng.random() < 0.8 else [rng.choice(d[:2]) for _ in d]), w


def known_optima(shared_data, pattern):
    """(name, instance, optimum) for the files of ``late-jobs`` that match."""
    folder = shared_data / "late-jobs"
    with open(folder / "optima.csv", newline="") as file:
        optima = {row["file"]: int(row["optimum"]) for row in csv.DictReader(file)}
    for path in sorted(folder.glob(pattern)):
        with open(path, newline="") as file:
            rows = list(csv.DictReader(file))
        yield (
            path.name,
            latejobs.Instance(**{key: [int(row[key]) for row in rows] for key in rows[0]}),
            optima[path.name],
        )


def knapsacks(path):
    """(instance, optimum) for each block of one of Pisinger's files."""
    for block in path.read_text().split("knapPI")[1:]:
        capacity, profit = (int(re.search(rf"\n{key} (\d+)", block)[1]) for key in "cz")
        w, p = zip(*((int(a), int(b)) for a, b in re.findall(r"\d+,(\d+),(\d+),[01]", block)), strict=True)
        yield latejobs.Instance(p, [capacity] * len(p), w), sum(w) - profit
