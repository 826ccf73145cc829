"""How the commands for one machine show and save a schedule."""

from collections.abc import Iterable, Iterator

import click
import numpy as np

from latejobs.cli.display import print_table, shown_rows, tell
from latejobs.io.writing import write
from latejobs.model.instance import Instance
from latejobs.model.report import OBJECTIVE_LABELS, plain, schedule_columns, text
from latejobs.model.result import Result

Lines = Iterator[tuple[str, str]]
_HEADINGS = {"name": "job", "processing_time": "duration", "release_date": "release"}
_ORDER = ("name", "start", "end", "due_date", "late", "tardiness", "earliness", "weight", "earliness_weight")


def print_schedule(result: Result, everything: bool) -> None:
    n = len(result.sequence)
    if n:
        rows = shown_rows(n, everything)
        columns = schedule_columns(result, rows)
        fields = [field for field in (*_ORDER, "release_date", "deadline") if field in columns]
        print_table({_HEADINGS.get(field, field): columns[field] for field in fields}, True, left_out=n - len(rows))
        click.echo()


def input_lines(jobs: Instance) -> Lines:
    """What was read, and how."""
    if jobs.source is not None:
        yield "Jobs", f"{len(jobs):,} from {jobs.source.label}"
        yield from jobs.source.lines()
    timeline = jobs.timeline
    if timeline is not None and timeline.dated:
        yield "Start", text(timeline.value(timeline.origin)) + (f" ({timeline.zone})" if timeline.zone else "")
        yield "Calendar", str(timeline.calendar or "every hour of every day; --weekdays and --hours narrow it")


def tell_notes(jobs: Instance) -> None:
    """What reading had to decide, on standard error."""
    for note in jobs.source.notes if jobs.source else ():
        tell(f"Note: {note}")


def worth_lines(result: Result) -> Lines:
    late = np.flatnonzero(result.late[result.sequence])
    listed = f": {names(result.instance, result.sequence[late])}" if len(late) else ""
    yield "Late", f"{len(late):,} of {len(result.sequence):,} jobs{listed}"
    unit = result.instance.time_unit
    per = f" (weight times {unit})" if unit and result.objective_name != "late_jobs" else ""
    yield "Objective", f"{OBJECTIVE_LABELS[result.objective_name]} {text(result.objective)}{per}"


def conflict_lines(result: Result) -> Lines:
    conflict, jobs = result.conflict, result.instance
    if conflict is not None:
        unit = f" {jobs.time_unit}" if jobs.time_unit and jobs.timeline is None else ""
        by = text(plain("deadline", [conflict.deadline])[0])
        one = len(conflict.jobs) == 1
        yield (
            "Conflict",
            f"{names(jobs, conflict.jobs, 30)} cannot {'meet its deadline' if one else 'all meet their deadlines'}",
        )
        yield "Window", f"{'it' if one else 'they'} can start at {text(conflict.start)}, and must end by {by}"
        yield (
            "Missing",
            f"{text(conflict.missing)}{unit}" + "; without any one of these jobs, the others fit" * (not one),
        )


def names(jobs: Instance, chosen: Iterable[int], most: int = 8) -> str:
    indices = list(chosen)
    more = f" and {len(indices) - most:,} more" if len(indices) > most else ""
    return ", ".join(jobs.name_of(int(job))[:100] for job in indices[:most]) + more


def save(result: Result, output: str | None, plot: str | None) -> None:
    """Write what was asked for. Without a schedule there is only JSON to write, and old files stay as they are."""
    for path in filter(None, (output, plot)):
        if result.objective is None and not path.lower().endswith(".json"):
            tell(f"There is no schedule, so {path} was not written.")
        elif path is output:
            write(result, path)
        else:
            from latejobs.plot import gantt

            gantt(result, path)
