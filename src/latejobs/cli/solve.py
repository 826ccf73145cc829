"""``latejobs solve``."""

from typing import Any

import click
import numpy as np

import latejobs
from latejobs.cli import options, schedules
from latejobs.cli.display import print_json, print_summary, run_search, status_line
from latejobs.io.checking import sequence_in
from latejobs.io.saved import result_document
from latejobs.model.report import OBJECTIVE_LABELS, text


@click.command()
@click.argument("file")
@options.objective_option()
@options.method_option
@options.search_options
@click.option("--initial", metavar="FILE", help="A saved schedule to begin from. The answer is at least as good.")
@options.json_option
@options.output_option
@options.plot_option
@options.all_option
@options.progress_option
@options.job_options
@options.schedule_options
def solve(
    file: str,
    objective: str,
    method: str,
    limits: dict[str, Any],
    initial: str | None,
    as_json: bool,
    output: str | None,
    plot: str | None,
    everything: bool,
    progress: bool | None,
    reading: dict[str, Any],
    schedule_reading: dict[str, Any],
) -> None:
    """Find the best schedule for the jobs in FILE, and prove it.

    FILE is CSV or other text, xlsx, xls, ods or JSON, or - for standard input. It needs a column of durations and
    one of due dates, and may have names, weights, release dates and hard deadlines. Ctrl-C shows the best schedule
    so far.
    """
    if schedule_reading and initial is None:
        raise click.UsageError("the --schedule options describe the file of --initial, which is not given")
    options.one_standard_input(file, initial)
    options.check_targets([file], output, plot)
    jobs = latejobs.read(file, **reading)
    with options.reading_a_schedule(schedule_reading) as keywords:
        first = None if initial is None else sequence_in(jobs, initial, **keywords)
    result, code = run_search(
        lambda report: latejobs.solve(
            jobs, objective=objective, method=method, initial=first, progress=report, **limits
        ),
        progress,
    )
    try:
        # Files come first, so that a closed pipe cannot lose them; and a full disk cannot lose the table.
        schedules.save(result, output, plot)
    finally:
        if as_json:
            schedules.tell_notes(jobs)
            print_json(result_document(result))
        else:
            schedules.print_schedule(result, everything)
            print_summary([*schedules.input_lines(jobs), *_result_lines(result)])
    click.get_current_context().exit(code)


def _result_lines(result: latejobs.Result) -> schedules.Lines:
    if result.objective is not None:
        yield from schedules.worth_lines(result)
        yield "By due date", _by_due_date(result)
    yield from schedules.conflict_lines(result)
    yield "Status", status_line(result)
    yield "Method", f"{result.method}, {result.runtime:.3f} s"


def _by_due_date(result: latejobs.Result) -> str:
    """What plain earliest-due-date order would give."""
    jobs = result.instance
    simple = latejobs.evaluate(jobs, np.argsort(jobs.scaled().d, kind="stable"), result.objective_name)
    if simple.objective is None:
        return "the earliest due date first would miss a deadline"
    worth = f"{OBJECTIVE_LABELS[result.objective_name]} {text(simple.objective)}"
    return f"the earliest due date first would give {worth}, with {int(simple.late.sum()):,} late"
