"""Enumeration, and awkward instances."""

import itertools
import random

import numpy as np


def makespan(a, lag, b, first, second):
    arrival, time = {}, 0
    for job in first:
        time += a[job]
        arrival[job] = time + lag[job]
    time = 0
    for job in second:
        time = max(time, arrival[job]) + b[job]
    return time


def optimum_of_all_pairs(a, lag, b):
    """Tries every order on both machines."""
    orders = list(itertools.permutations(range(len(a))))
    return min(makespan(a, lag, b, first, second) for first in orders for second in orders)


def makespans(a, lag, b, orders):
    """For each order of the first machine, with the second taking jobs as they arrive."""
    a, lag, b = (np.array(values, np.int64)[orders] for values in (a, lag, b))
    arrival = a.cumsum(axis=1) + lag
    latest_first = np.argsort(-arrival, axis=1)
    work = np.take_along_axis(b, latest_first, 1).cumsum(axis=1)
    return (np.take_along_axis(arrival, latest_first, 1) + work).max(axis=1, initial=0)


def optimum(a, lag, b):
    """Tries every order on the first machine."""
    return int(makespans(a, lag, b, np.array(list(itertools.permutations(range(len(a)))), np.int64)).min())


def awkward(seed, most=7):
    """First times, lags and second times, with ties, zeros, identical jobs and huge values."""
    draw = random.Random(seed)
    n = draw.choice([draw.randint(0, most), most, most])
    least, longest = draw.choice([(0, 1), (0, 3), (0, 10), (1, 100), (5, 12), (40, 60)])
    reach = max(1, int(longest * n * draw.choice([0.1, 0.3, 0.6, 1, 2])))
    unit, noise = draw.choice([(1, 0)] * 4 + [(2**62 // (2 * n * (longest + 1) + reach + 1), 1)])
    jobs = []
    for _ in range(n):
        job = draw.randint(least, longest), draw.randint(0, reach), draw.randint(least, longest)
        jobs.append([value * unit + draw.randint(0, noise) for value in job])
        if draw.random() < 0.1:
            jobs[-1] = draw.choice(jobs)
    return tuple([job[k] for job in jobs] for k in range(3))


def planted(seed, fewest=8, most=13):
    """Jobs, and a makespan that a hidden schedule meets with next to no slack for any job."""
    draw = random.Random(seed)
    n = draw.randint(fewest, most)
    least, longest = draw.choice([(0, 3), (0, 10), (1, 100), (40, 60), (2**55, 2**56), (0, 2**56)])
    a, b = ([draw.randint(least, longest) for _ in range(n)] for _ in range(2))
    # Orders near to Smith's for the same weights leave few other schedules, or none.
    weights, noise = [draw.random() + 0.01 for _ in range(n)], draw.choice([0, 0.1, 0.5, 3])
    busy = [0] * n
    for times in (a, b):
        order = sorted(range(n), key=lambda j: times[j] / weights[j] * draw.lognormvariate(0, noise))
        for job, end in zip(order, itertools.accumulate(times[j] for j in order), strict=True):
            busy[job] += end
    slack = draw.choice([0, 0, 1, longest // 10])
    target = max(busy) + slack
    return (a, [target - time - draw.randint(0, slack) for time in busy], b), target
