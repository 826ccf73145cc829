"""Writes schedules, jobs and other tables: whole or not at all."""

import contextlib
import csv
import os
import re
import secrets
import shutil
import stat
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date, datetime, timedelta
from fractions import Fraction
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from latejobs.io import saved
from latejobs.io.values import NEEDS_APOSTROPHE
from latejobs.model.errors import InputError
from latejobs.model.extras import require
from latejobs.model.instance import Instance
from latejobs.model.report import plain, schedule_columns, text
from latejobs.model.result import Result

StrPath = str | os.PathLike[str]
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".json")
_SHEET_ROWS = 2**20


def check_target(path: StrPath, suffixes: Iterable[str], inputs: Iterable[Any] = ()) -> str:
    """Raise ``InputError`` now if ``path`` has the wrong ending, cannot be written or is one of the inputs.
    Returns the ending."""
    target, suffixes = Path(path), tuple(suffixes)
    for source in inputs:
        if _is_same_file(source, target):
            raise InputError(f"{path}: is the input, which is never overwritten; choose another name")
    suffix = target.suffix.lower()
    if suffix not in suffixes:
        raise InputError(f"{path}: the name must end in {', '.join(suffixes[:-1])} or {suffixes[-1]}")
    if os.path.isdir(target) or not os.path.isdir(target.parent):
        raise InputError(f"{path}: {'is a folder' if os.path.isdir(target) else 'its folder does not exist'}")
    if not os.access(target.parent, os.W_OK) or (os.path.exists(target) and not os.access(target, os.W_OK)):
        raise InputError(f"{path}: cannot be written: no permission")
    if suffix == ".xlsx":
        require("xlsxwriter", "writing xlsx", "excel")
    return suffix


def _is_same_file(source: Any, target: Path) -> bool:
    try:
        return os.path.samestat(os.fstat(0) if source == "-" else os.stat(source), os.stat(target))
    except (OSError, ValueError):
        return False


@contextlib.contextmanager
def atomic(path: StrPath) -> Iterator[Path]:
    """Give a temporary path that replaces ``path`` when the block ends well, and is removed if it does not."""
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".latejobs-{secrets.token_hex(6)}{target.suffix}")
    try:
        if target.exists() and not stat.S_ISREG(target.stat().st_mode):
            raise InputError(f"{path}: is not an ordinary file")
        yield temporary
        with open(temporary, "rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        os.replace(temporary, target)
    except OSError as error:
        hint = "; is it open in another program?" if isinstance(error, PermissionError) else ""
        raise InputError(f"{path}: cannot be written: {error.strerror or error}{hint}") from None
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def write(what: Result | Instance, path: StrPath) -> None:
    """Save a schedule or a set of jobs as CSV, TSV, xlsx or JSON, by the ending of ``path``.

    Only JSON also keeps the start, the time zone and the calendar. The file that the jobs were read from is refused.
    """
    if not isinstance(what, (Result, Instance)):
        raise InputError(f"cannot write a {type(what).__name__}; give a Result or an Instance, and then the path")
    instance = what.instance if isinstance(what, Result) else what
    origin = [instance.source.path] if instance.source is not None and instance.source.path else []
    if isinstance(what, Instance):
        write_table(path, instance_table(what), lambda: saved.instance_document(instance), origin)
        return
    if what.objective is None and Path(path).suffix.lower() != ".json":
        raise InputError(f"{path}: the status is {what.status}, so there is no schedule to write")
    columns: dict[str, Any] = schedule_columns(what)
    if len(set(columns["name"])) < len(what.sequence):
        columns["index"] = what.sequence  # so that check can tell namesakes apart
    facts = ("status", "objective_name", "objective", "lower_bound", "method")
    write_table(path, columns, lambda: saved.result_document(what), origin, {key: getattr(what, key) for key in facts})


def instance_table(instance: Instance) -> dict[str, Any]:
    """The columns of a file of jobs, with names only if the jobs have any."""
    named = any(name != str(job) for job, name in enumerate(instance.name))
    return ({"name": instance.name} if named else {}) | instance.columns()


def write_table(
    path: StrPath,
    columns: Mapping[str, Any],
    document: Callable[[], Mapping[str, Any]],
    inputs: Iterable[Any] = (),
    summary: Mapping[str, Any] | None = None,
) -> None:
    """Write ``columns`` as CSV, TSV or xlsx, or ``document()`` as JSON. ``summary`` is a second sheet."""
    suffix = check_target(path, TABLE_SUFFIXES, inputs)
    with atomic(path) as temporary:
        if suffix == ".json":
            temporary.write_text(saved.dumps(document()), "ascii")
        elif suffix == ".xlsx":
            _write_workbook(temporary, columns, summary or {})
        else:
            # Excel takes text without a byte-order mark for the local code page.
            is_ascii = all(str(name).isascii() for name in columns.get("name", ()))
            with open(
                temporary, "w", encoding="utf-8" if is_ascii else "utf-8-sig", errors="replace", newline=""
            ) as file:
                write_csv(file, columns, "," if suffix == ".csv" else "\t")


def write_csv(file: TextIO, columns: Mapping[str, Any], separator: str = ",") -> None:
    """Text that a spreadsheet would take for a formula gets an apostrophe in front, which ``read`` removes."""
    writer = csv.writer(file, delimiter=separator, lineterminator="\n")
    writer.writerow(columns)
    cells = [
        values.tolist()
        if isinstance(values, np.ndarray) and values.dtype.kind == "i"
        else map(_csv_cell if separator == "," else _tsv_cell, plain(field, values))
        for field, values in columns.items()
    ]
    writer.writerows(zip(*cells, strict=True))


def _csv_cell(value: Any) -> str:
    if not isinstance(value, str):
        return text(value)
    return "'" * bool(NEEDS_APOSTROPHE.match(value)) + "\n".join(re.split("\r\n?", value))


def _tsv_cell(value: Any) -> str:
    """Between tabs, 1.234 could be read as a number of thousands, but 1.2340 cannot."""
    cell = _csv_cell(value)
    return cell + "0" if cell[-4:-3] == "." and isinstance(value, (float, Fraction)) and "e" not in cell else cell


def _write_workbook(path: Path, columns: Mapping[str, Any], summary: Mapping[str, Any]) -> None:
    xlsxwriter = require("xlsxwriter", "writing xlsx", "excel")
    lists = {field: plain(field, values) for field, values in columns.items()}
    height = max(map(len, lists.values()), default=0)
    if height >= _SHEET_ROWS:
        raise InputError(f"a sheet holds at most {_SHEET_ROWS - 1:,} jobs, not {height:,}; write CSV or JSON")
    book = xlsxwriter.Workbook(path, {"constant_memory": True})
    codes = {date: "yyyy-mm-dd", datetime: "yyyy-mm-dd hh:mm", timedelta: "[h]:mm"}
    formats = {
        (kind, exact): book.add_format({"num_format": code + ":ss" * exact})
        for kind, code in codes.items()
        for exact in (False, True)
    }
    bold = book.add_format({"bold": True})
    sheet = book.add_worksheet("Schedule" if summary else "Jobs")
    sheet.freeze_panes(1, 1)
    for k, (field, values) in enumerate(lists.items()):
        sheet.set_column(k, k, min(50, 2 + max(map(len, [field, *map(text, values[:200])]))))
        sheet.write_string(0, k, field, bold)
    for row, cells in enumerate(zip(*lists.values(), strict=True), 1):
        for k, value in enumerate(cells):
            _write_cell(sheet, row, k, value, formats)
    if summary:
        sheet = book.add_worksheet("Summary")
        sheet.set_column(0, 1, 22)
        for row, (label, value) in enumerate(summary.items()):
            sheet.write_string(row, 0, label.replace("_", " "), bold)
            _write_cell(sheet, row, 1, value, formats)
    try:
        book.close()
    except xlsxwriter.exceptions.FileCreateError as error:
        raise error.args[0] from None


def _write_cell(sheet: Any, row: int, column: int, value: Any, formats: Mapping[Any, Any]) -> None:
    """What a cell cannot hold exactly is written as text."""
    if isinstance(value, datetime) and value.tzinfo is not None:
        wall = value.replace(tzinfo=None)
        if value.replace(fold=0).utcoffset() == value.replace(fold=1).utcoffset():
            value = wall
    if isinstance(value, timedelta) and value >= timedelta() and not value.microseconds:
        sheet.write_number(row, column, value / timedelta(1), formats[timedelta, value.seconds % 60 > 0])
    elif type(value) is date and value.year > 1900:
        sheet.write_datetime(row, column, value, formats[date, False])
    elif isinstance(value, datetime) and value.tzinfo is None and value.year > 1900 and not value.microsecond:
        sheet.write_datetime(row, column, value, formats[datetime, value.second > 0])
    elif type(value) in (int, float) and abs(value) < 1e15 and float(f"{value:.16g}") == value:
        sheet.write_number(row, column, value)
    elif value is not None:
        label = text(value)
        if label.startswith("<r>") and label.endswith("</r>"):  # XlsxWriter would take it for its own markup
            sheet.write_rich_string(row, column, label[:1], label[1:2], label[2:])
        else:
            sheet.write_string(row, column, label)
