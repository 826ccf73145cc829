"""Fixed instances for pytest-benchmark: save a run before a change, and compare with it after."""

from functools import partial
from typing import Any

import pytest

import latejobs
from latejobs import generate

CASES = {
    "20": (partial(generate.due_dates, 20), {}),
    "1000": (partial(generate.due_dates, 1000), {}),
    "1000-dplm": (partial(generate.due_dates, 1000), {"method": "dplm"}),
    "1000-r+dplm": (partial(generate.potts, 1000), {"method": "r+dplm"}),
    "20000-strong": (partial(generate.due_dates, 20_000, correlation="strong"), {}),
    "20000-from-0": (partial(generate.due_dates, 20_000, u=0), {}),
    "50000": (partial(generate.due_dates, 50_000), {}),
    "50000-weak": (partial(generate.due_dates, 50_000, correlation="weak"), {}),
    "50000-large-values": (partial(generate.due_dates, 50_000, largest=10**6), {}),
    "1000000": (partial(generate.due_dates, 10**6), {}),
    "deadlines-10000": (partial(generate.deadlines, 10_000), {}),
    "release-dates-140": (partial(generate.dauzere_peres, 140), {}),
    "tardiness-50": (partial(generate.weighted_tardiness, 50, largest=100), {"objective": "tardiness"}),
}


@pytest.mark.parametrize("case", CASES)
def test_from_arrays_to_result(benchmark: Any, case: str) -> None:
    draw, options = CASES[case]
    columns = draw(seed=1).columns()
    result = benchmark(lambda: latejobs.solve(latejobs.Instance(**columns), **options))
    assert result.status == "optimal"
