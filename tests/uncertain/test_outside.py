"""Files, the command and the chart."""

import json

import pytest
from click.testing import CliRunner

from latejobs import InputError, generate, uncertain
from latejobs.cli import main

TEXT = "Task,Best case,Worst case\nweld,1,5\ncut,2,3\npaint,6,8\n"


def run(*arguments, text=TEXT):
    return CliRunner().invoke(main, ["uncertain", "-", *map(str, arguments)], input=text)


def test_json_lists_the_jobs_in_order_with_their_segments():
    document = json.loads(run("--json").stdout)
    assert (document["status"], document["relative_perimeter"]) == ("optimal", 1.5)
    rows = [(job["name"], job["segment_start"], job["segment_end"]) for job in document["jobs"]]
    assert rows == [("cut", None, None), ("weld", 3, 5), ("paint", 6, 8)]


def test_the_order_of_the_file_can_be_kept():
    assert "relative perimeter 1.25" in run("--keep-order").stdout
    assert "above 1.5" in run("--keep-order").stdout
    assert "empty" in run("--keep-order", text="lower,upper\n5,6\n1,2\n").stdout
    assert run("--keep-order", "--method", "midpoint").exit_code == 2


def test_evaluate_proves_only_a_best_sequence():
    jobs = uncertain.Instance([0, 2**60], [2**61 + 2, 2**60 + 1])
    results = [uncertain.evaluate(jobs, sequence) for sequence in ([0, 1], [1, 0])]
    assert [result.status for result in results] == ["feasible", "optimal"]
    for result in results:
        uncertain.verify(jobs, result)


def test_a_reversed_interval_is_reported_at_its_cell():
    outcome = run(text=TEXT.replace("2,3", "4,3"))
    assert outcome.exit_code == 2
    assert "row 3, column 3" in outcome.stderr
    assert "upper is 3, which is below its lower, 4" in outcome.stderr


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx", "json"])
def test_a_saved_result_reads_as_its_jobs(tmp_path, suffix):
    path = tmp_path / f"box.{suffix}"
    assert run("--output", path).exit_code == 0
    jobs = uncertain.read(path)
    assert (jobs.name, jobs.lower.tolist(), jobs.upper.tolist()) == (("cut", "weld", "paint"), [2, 1, 6], [3, 5, 8])
    with pytest.raises(InputError, match="never overwritten"):
        uncertain.write(uncertain.solve(jobs), path)


def test_generated_jobs_can_be_piped_in():
    text = CliRunner().invoke(main, ["generate", "interval-blocks", "50", "--seed", "2"]).stdout
    expected = uncertain.solve(generate.interval_blocks(50, seed=2)).sequence.tolist()
    assert json.loads(run("--json", text=text).stdout)["sequence"] == expected


def test_the_chart_shows_each_segment(tmp_path):
    (ax,) = uncertain.plot(uncertain.solve([1, 2, 6], [5, 3, 8])).axes
    (bars,) = (each for each in ax.containers if each.get_label() == "segment")
    assert [(bar.get_x(), bar.get_width()) for bar in bars] == [(3, 2), (6, 2)]
    for n in (0, 100):
        uncertain.plot(uncertain.solve(generate.interval_blocks(n)), tmp_path / f"{n}.svg")
        assert f"{n} jobs; relative perimeter" in (tmp_path / f"{n}.svg").read_text()
