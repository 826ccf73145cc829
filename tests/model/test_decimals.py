"""The array arithmetic for long floats, against ``repr`` and exact fractions."""

import math
import warnings
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import latejobs
from latejobs.model import scaling
from latejobs.model.decimals import floor_of, shortest


def awkward_floats(rng, n):
    edges = np.concatenate((2.0 ** np.arange(-60, 70), 10.0 ** np.arange(-20, 23), [5e-324, 1e308, 0.0]))
    short = rng.integers(1, 10 ** rng.integers(1, 18, n)) / 10.0 ** rng.integers(0, 20, n)
    halves = rng.integers(1, 2 ** rng.integers(1, 54, n)) / 2.0 ** rng.integers(0, 30, n)
    values = np.concatenate((edges, short, halves, -rng.random(n) * 10.0 ** rng.integers(-8, 19, n)))
    return np.concatenate((values, np.nextafter(values, np.inf), np.nextafter(values, -np.inf)))


def test_the_shortest_decimal_is_that_of_repr():
    values = awkward_floats(np.random.default_rng(1), 10_000)
    for value, digits, exponent in zip(values.tolist(), *(each.tolist() for each in shortest(values)), strict=True):
        assert Decimal(f"{digits}e{exponent}") == Decimal(repr(value))


def test_rounding_down_is_exact_up_to_the_cap():
    rng, cap = np.random.default_rng(2), 2**62 + 1
    digits = rng.integers(-1, 2, 5000) * rng.integers(1, 10 ** rng.integers(1, 19, 5000))
    exponents = rng.integers(-25, 25, 5000)
    exact = [math.floor(m * Fraction(10) ** e) for m, e in zip(digits.tolist(), exponents.tolist(), strict=True)]
    assert floor_of(digits, exponents, cap).tolist() == [max(-cap, min(cap, value)) for value in exact]


@pytest.mark.parametrize("objective", ["late_jobs", "tardiness", "earliness_tardiness"])
def test_many_floats_get_the_same_integers_as_few_would(monkeypatch, objective):
    def scaled(columns, many):
        monkeypatch.setattr(scaling, "_MANY", many)
        with warnings.catch_warnings(record=True) as told:
            warnings.simplefilter("always")
            try:
                jobs = latejobs.Instance(**columns).scaled(objective)
            except latejobs.InputError as error:
                return str(error)
        arrays = [None if each is None else each.tolist() for each in (jobs.p, jobs.d, jobs.w, jobs.r, jobs.h)]
        return arrays, jobs.time_unit.size, jobs.weight_unit.size, [str(each.message) for each in told]

    for seed in range(30):
        rng, n = np.random.default_rng(seed), 600
        size = 10.0 ** rng.integers(-7, 7)
        p = [rng.random(n) * size, rng.integers(0, 9, n), np.full(n, 1 / 3)][seed % 3]
        d = (rng.random(n) - 0.1) * p.sum() * rng.choice([1, 1000]) if seed % 6 < 5 else p
        columns = {"processing_time": p, "due_date": d.copy(), "weight": rng.integers(0, 9, n) / rng.choice([1, 7])}
        if objective == "late_jobs":
            columns["due_date"][5] = np.inf
            columns["release_date"] = rng.random(n) * size * (seed % 2)
        assert scaled(columns, 1) == scaled(columns, 10**9), seed
