import pickle

import numpy as np
import pytest

import latejobs
from latejobs import flowshop, generate, uncertain


def at_odd_addresses(value):
    """A copy whose arrays lie where a network message put them."""
    buffers = []
    data = pickle.dumps(value, 5, buffer_callback=buffers.append)
    assert buffers
    return pickle.loads(data, buffers=[memoryview(bytearray(b"." + bytes(each)))[1:] for each in buffers])


@pytest.mark.parametrize(
    ("package", "jobs", "arrays"),
    [
        (latejobs, generate.dauzere_peres(20), lambda jobs: (jobs.weight, jobs.scaled().p, jobs.scaled().r)),
        (flowshop, generate.flow_shop(8), lambda jobs: (jobs.lag, jobs.shop.a, jobs.shop.b)),
        (uncertain, generate.intervals(20), lambda jobs: (jobs.lower, jobs.low, jobs.high)),
    ],
)
@pytest.mark.parametrize("copy", [at_odd_addresses, lambda value: pickle.loads(pickle.dumps(value, 4))])
def test_an_unpickled_instance_is_aligned_and_read_only(package, jobs, arrays, copy):
    result = copy(package.solve(jobs))
    assert all(array.flags.aligned for array in arrays(result.instance))
    assert not arrays(result.instance)[0].flags.writeable
    assert package.solve(result.instance, initial=result).objective == result.objective


def test_a_callers_misaligned_array_is_copied_to_an_aligned_one():
    p = at_odd_addresses(np.array([4, 2, 5]))
    assert not p.flags.aligned
    assert latejobs.Instance(p, p, p).scaled().p.flags.aligned
