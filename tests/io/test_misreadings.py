"""Files and columns that look plain, and could be taken for other jobs than their owner means."""

import io
import math
import struct
from datetime import date, time
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest

import latejobs
from tests.io.helpers import notes, numbers, read, refusal
from tests.io.test_formats import START, ods, repacked, workbook

XLS = (Path(__file__).parent / "data" / "false_blanks.xls").read_bytes()


def in_small_sectors(xls):
    """The same workbook as LibreOffice stores one of under 4,096 bytes: in sectors of 64 bytes inside a stream."""
    end, free = 2**32 - 2, 2**32 - 1
    stream = xls[512 : 512 + 3584]  # the rest is padding

    def table(*links):
        return struct.pack("<128I", *links, *[free] * (128 - len(links)))

    def entry(name, kind, child, size):
        name = (name + "\0").encode("utf-16-le")
        return struct.pack("<64sHBB3I36xIQ", name, len(name), kind, 1, free, free, child, 0, size)

    header = xls[:44] + struct.pack("<9I", 1, 8, 0, 4096, 9, 1, end, 0, 7) + b"\xff" * 432
    directory = entry("Root Entry", 5, 1, len(stream)) + entry("Workbook", 2, free, len(stream)) + bytes(256)
    return header + stream + table(*range(1, 7), end, end - 1, end, end) + directory + table(*range(1, 56), end)


def merged(rows, *areas):
    book = openpyxl.load_workbook(io.BytesIO(workbook(S=rows)))
    for area in areas:
        book.active.merge_cells(area)
    book.save(content := io.BytesIO())
    return content.getvalue()


def ods_with(*cells):
    """The sample, with other cells for its two due dates."""

    def change(xml):
        for old, new in zip(("2027-03-01", "2027-03-01T12:30:00"), cells, strict=True):
            cell = f'<table:table-cell office:value-type="date" office:date-value="{old}"/>'
            xml = xml.replace(cell.encode(), (new or cell).encode())
        blank = b'<table:table-row table:number-rows-repeated="3"><table:table-cell/></table:table-row>'
        return xml.replace(b'table:name="S">', b'table:name="S">' + blank)

    return repacked(ods(), change)


@pytest.mark.parametrize("content", [XLS, in_small_sectors(XLS)], ids=["large sectors", "small sectors"])
def test_an_error_in_xls_is_no_empty_due_date(content):
    assert "row 3, column C (d): due_date is '#REF!'" in refusal(content, sheet="Error")
    assert "row 3, column C (d): due_date is '#DIV/0!'" in refusal(content, sheet="Formula")


def test_an_error_in_ods_is_no_empty_due_date():
    error = (
        '<table:table-cell office:value-type="string" office:string-value="" calcext:value-type="error">'
        "<text:p>#N/A</text:p></table:table-cell>"
    )
    assert "row 6, column C (Due date): due_date is '#N/A'" in refusal(ods_with(None, error), start=START)


def test_a_merged_date_holds_for_each_job_beside_it():
    assert numbers(read(XLS, sheet="Merged"))[1] == [5, 5]
    rows = [[], [None, "job", "p", "d"], [None, "A", 4, 5], [None, None, 2], [None, "C", 1]]
    jobs = read(merged(rows, "D3:D4", "B3:B4"))
    assert (numbers(jobs)[1], jobs.name) == ([5, 5, math.inf], ("A", "A", "C"))
    assert numbers(read(merged([["job", "A", "B", "C"], ["p", 4, 2, 1], ["d", 5, None, 7]], "B3:C3")))[1] == [5, 5, 7]
    both = '<table:table-cell table:number-rows-spanned="2" office:value-type="date" office:date-value="2027-03-01"/>'
    assert numbers(read(ods_with(both, "<table:covered-table-cell/>"), start=START))[1] == [16, 16]


def test_merged_cells_make_no_jobs_and_no_durations():
    assert len(read(merged([["job", "p", "d"], ["A", 4, 5], [], ["B", 1, 2]], "A2:A3", "B2:B3", "C2:C3"))) == 2
    assert "processing_time is empty" in refusal(merged([["job", "p", "d"], ["A", 4, 5], ["B", None, 6]], "B2:B3"))


def test_the_noise_of_a_formula_makes_no_job_late():
    content = repacked(
        workbook(S=[["p", "d"], [0.25, 0.3], [1 / 3, 9]]), lambda xml: xml.replace(b">0.25<", b">0.30000000000000004<")
    )
    jobs = read(content)
    assert (numbers(jobs)[0], latejobs.solve(jobs).objective) == ([0.3, 1 / 3], 0)
    assert "15 digits" in notes(jobs)


def test_a_date_and_its_time_in_two_columns():
    text = "Job,Hours,Due time,Due date\nA,4,10:00,2027-03-01\nB,4,,2027-03-01\nC,1,2 pm,2027-03-02\n"
    rows = [["Hours", "Due date", "Due time"], [4, date(2027, 3, 1), time(10)], [4, date(2027, 3, 1)]]
    jobs = read(text, start=START)
    assert (numbers(jobs)[1], jobs.source.columns["due_date"]) == ([2, 16, 30], "Due date + Due time")
    assert numbers(read(workbook(S=rows), start=START))[1] == [2, 16]
    assert "row 4" in refusal(text.replace("2027-03-02", ""), start=START)
    assert "row 4" in refusal(text.replace("2 pm", "noonish") + "D,1,9:00,2027-03-02\n", start=START)


@pytest.mark.parametrize(
    "headings", ["Delivery date,Delivery time", "Due date,Time", "Deadline,Deadline time", "Deadline date,Deadline"]
)
def test_other_headings_of_a_date_and_its_time(headings):
    assert numbers(read(f"Duration,{headings}\n4h,2027-03-01,10:00\n", start=START))[1] == [2]


def test_a_serial_date_and_its_time():
    text = "Duration,Due date,Due time\n4h,46447,10:00\n"
    assert "--date-format serial" in refusal(text, start=START)
    assert numbers(read(text, start=START, date_format="serial"))[1] == [2]


def test_a_bare_list_of_names_with_spaces():
    jobs = latejobs.Instance([1, 1], [1, 2], name=["Gear box", "B"])
    assert latejobs.check(jobs, io.StringIO("Gear box\nB\n"), columns="name").objective == 0


@pytest.mark.parametrize("heading", ["Run time (min/pc)", "Duration (h per unit)", "Duration (hh.mm)"])
def test_a_duration_that_is_not_the_whole_length_is_refused(heading):
    text = f"Qty,{heading},Due\n3,4.30,5\n"
    assert "--columns processing_time=2" in refusal(text)
    assert numbers(read(text, columns="processing_time=2"))[0] == [4.3]


def test_unused_columns_that_would_change_the_plan_get_a_note():
    text = "p,d,Setup (min),Machine,Penalty per day,Start date,Colour\n1,2,3,M1,5,1,red\n"
    said = notes(read(text))
    assert all(heading in said for heading in ("Setup (min)", "Machine", "weight=Penalty per day", "Start date"))
    assert "Colour" not in said
    assert "Penalty" not in notes(read(text, columns="weight=-"))
    assert numbers(read(text, columns="weight=Penalty per day"))[2] == [5]


def test_a_skipped_row_that_may_be_a_job_is_named():
    assert "footer: row 3 ('Valve')" in notes(read("job,p,d\nA,4,5\nValve,,\n"))


def test_a_priority_in_words_is_not_offered_as_a_weight():
    message = refusal("p,d,Priority\n1,2,High\n")
    assert "'High'" in message
    assert "weight=Priority" not in message


def test_columns_by_letter():
    assert numbers(read("Auftrag,Foo,Bar\nA,4,5\nB,2,6\nC,1,7\n", columns="p=B,d=C"))[:2] == ([4, 2, 1], [5, 6, 7])
    assert numbers(read(workbook(S=[[None, "x", "y"], [None, 4, 5]]), columns="p=C,d=B"))[:2] == ([5], [4])


def test_money_as_accountants_write_it():
    assert numbers(read("p;d;w\n1;1; $ -   \n1;1;1.200,-\n1;1;7,-- €\n"))[2] == [0, 1200, 7]


def test_the_last_day_of_9999_means_no_date():
    jobs = read("hours,due\n1,31.12.9999\n1,15.03.2027\n", start=START)
    assert numbers(jobs)[1] == [math.inf, 352]
    assert numbers(read("hours,due date,due time\n1,31.12.9999,24:00\n", start=START))[1] == [math.inf]


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("齿轮 阀门 法兰", "gbk"),
        ("电机 底板 盖板 垫片", "gbk"),
        ("泵壳 导轨 曲柄 连杆", "gbk"),
        ("齒輪箱 泵殼 傳動軸", "big5"),
        ("기어박스 펌프 구동축", "cp949"),
        ("주문 밸브 베어링 덮개", "cp949"),
        ("歯車箱 ポンプ 駆動軸", "cp932"),
    ],
)
def test_east_asian_code_pages(names, encoding):
    text = "job,p,d\n" + "".join(f"{name},1,5\n" for name in names.split())
    assert read(text.encode(encoding)).name == tuple(names.split())


@pytest.mark.parametrize("due", [pl.Series([0.7, None], dtype=pl.Float32), pd.Series([0.7, np.inf], dtype="float32")])
@pytest.mark.parametrize("settings", [{}, {"start": START, "time_unit": "hours"}])
def test_narrow_floats_stand_for_their_decimals(due, settings):
    assert latejobs.solve(latejobs.Instance([0.7, 1], due, **settings)).objective == 0


def test_names_from_frames_and_arrays():
    for given, names in ((pd.Series([1001, None]), ("1001", "1")), (np.array([b"a", b"b"]), ("a", "b"))):
        assert latejobs.Instance([1, 2], name=given).name == names


def test_series_in_different_orders_are_refused():
    frame = pd.DataFrame({"p": [1, 5], "d": [6, 1]})
    with pytest.raises(latejobs.InputError, match="due_date has the index of processing_time in another order"):
        latejobs.Instance(frame.p, frame.d.sort_values())
    assert numbers(latejobs.Instance(frame.p, frame.d.set_axis([7, 8])))[1] == [6, 1]


def test_a_month_is_no_due_date():
    with pytest.raises(latejobs.InputError, match="no single day"):
        latejobs.Instance(["1h"], np.array(["2027-03"], "M8[M]"), start=START)


def test_arrays_are_tables():
    assert numbers(latejobs.read(np.array([[1, 2], [3, 4]]), columns="p,d"))[:2] == ([1, 3], [2, 4])
    assert numbers(latejobs.read(np.array([(1, 0.7)], [("p", "i4"), ("d", "f4")])))[:2] == ([1], [0.7])


@pytest.mark.parametrize("hours", ["9-5", "8:30-4:30", "8-12,1-5", "1-5pm", "6-6"])
def test_hours_on_a_twelve_hour_clock_are_refused(hours):
    with pytest.raises(latejobs.InputError, match="may mean the afternoon"):
        latejobs.Calendar(hours=hours)


@pytest.mark.parametrize(
    ("hours", "length"), [("09-05", 20), ("22-6", 8), ("9-5pm", 8), ("14-22,6-14", 16), ("13-17,8-12", 8), ("1-5", 4)]
)
def test_hours_that_are_plain(hours, length):
    assert latejobs.Calendar(hours=hours).units()["days"] == length * 3600 * 10**6
