"""Enumeration straight from the definitions, and awkward instances."""

import itertools
import random
from fractions import Fraction


def segments(lower, upper, sequence):
    """By job, or None if the box is empty."""
    if any(lower[i] > upper[j] for i, j in itertools.combinations(sequence, 2)):
        return None
    found = [None] * len(lower)
    for k, job in enumerate(sequence):
        start = max([lower[job], *(upper[i] for i in sequence[:k])])
        end = min([upper[job], *(lower[i] for i in sequence[k + 1 :])])
        found[job] = (start, end) if start <= end else None
    return found


def perimeter(lower, upper, sequence):
    return sum(
        Fraction(segment[1] - segment[0], upper[job] - lower[job])
        for job, segment in enumerate(segments(lower, upper, sequence) or [])
        if segment and lower[job] < upper[job]
    )


def inversions(lower, upper, sequence):
    """The pairs that are out of midpoint order."""
    return sum((lower[i] + upper[i], i) > (lower[j] + upper[j], j) for i, j in itertools.combinations(sequence, 2))


def best(lower, upper):
    """The largest relative perimeter, and the fewest inversions with which a box that is not empty reaches it."""
    loss, fewest = min(
        (-perimeter(lower, upper, sequence), inversions(lower, upper, sequence))
        for sequence in itertools.permutations(range(len(lower)))
        if segments(lower, upper, sequence) is not None
    )
    return -loss, fewest


def maximal_sets(lower, upper):
    sets = {frozenset(j for j in range(len(lower)) if lower[j] <= point <= upper[j]) for point in lower}
    return {members for members in sets if not any(members < other for other in sets)}


def awkward(seed, most=6):
    """Lower and upper ends that often touch, nest, coincide, have no width, or are huge."""
    draw = random.Random(seed)
    span = draw.choice([3, 8, 20, 60])
    unit, noise = draw.choice([(1, 0), (1, 0), (1, 0), (2**55, 1)])
    ends = []
    for _ in range(draw.randint(0, most)):
        start = draw.randint(0, span)
        pair = start, start + draw.choice([0, 1, draw.randint(0, 4), draw.randint(0, span)])
        ends.append(sorted(end * unit + draw.randint(0, noise) for end in pair))
        if draw.random() < 0.1:
            ends[-1] = draw.choice(ends)
    return [low for low, _ in ends], [high for _, high in ends]
