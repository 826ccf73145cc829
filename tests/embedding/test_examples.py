import runpy
from pathlib import Path

import numpy as np

import latejobs

EXAMPLES = Path(__file__).parents[2] / "examples"


def printed_numbers(name, capsys):
    runpy.run_path(str(EXAMPLES / name), run_name="__main__")
    return [int(line.split()[-1]) for line in capsys.readouterr().out.splitlines()]


def test_replanning_beats_the_earliest_due_date(capsys):
    by_due_date, replanned = printed_numbers("rolling_horizon.py", capsys)
    assert 0 < replanned < by_due_date


def test_the_plan_for_several_machines_lies_above_its_bound(capsys):
    *_, late, bound = printed_numbers("parallel_machines.py", capsys)
    assert 0 < bound <= late < 2 * bound


def test_the_plan_for_several_machines_is_valid():
    plan = runpy.run_path(str(EXAMPLES / "parallel_machines.py"))["plan"]
    for n in (2, 10, 30):
        jobs = latejobs.generate.due_dates(n, u=0.1, v=0.9 if n == 2 else 0.2, seed=n)
        queues, late = plan(jobs, 3)
        assert sorted([*late, *(job for queue in queues for job in queue)]) == list(range(n))
        assert all((np.cumsum(jobs.processing_time[queue]) <= jobs.due_date[queue]).all() for queue in queues)
