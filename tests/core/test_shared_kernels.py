"""Sorting, the allocator and the timetable."""

import numpy as np
import pytest

from latejobs._core.meter import Meter
from latejobs._core.sorting import argsort
from latejobs._core.timetable import timetable


@pytest.mark.parametrize("n", [0, 1, 48, 49, 1025, 5000])
@pytest.mark.parametrize("largest", [0, 3, 2**30, 2**63 - 1])
def test_sorting_is_numpys_stable_sort(n, largest):
    keys = np.random.default_rng(n).integers(-largest, largest, n, endpoint=True)
    assert (argsort(keys) == np.argsort(keys, kind="stable")).all()


def test_the_meter_refuses_memory_past_its_limit_and_gets_all_back():
    keys, meter = np.arange(1000), Meter(memory_limit=8000)
    argsort(keys, meter)
    assert (meter.memory_peak, meter.memory_used) == (8000, 0)
    meter.reserve(1)
    with pytest.raises(MemoryError, match="limit of 8000"):
        argsort(keys, meter)
    assert meter.memory_used == 1


@pytest.mark.parametrize("sequence", [[0, 0], [0, 2], [-1, 0], [0]])
def test_the_timetable_refuses_what_is_no_permutation(sequence):
    ones = np.ones(2, np.int64)
    with pytest.raises(ValueError, match=r"permutation|length"):
        timetable(np.array(sequence), ones, ones, ones)
