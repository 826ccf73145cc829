"""Files of holidays and down-time."""

import io
from datetime import date, datetime

import pytest

import latejobs
from latejobs.io.periods import read_periods
from tests.io.test_formats import workbook

DAYS = (date(2027, 3, 26), date(2027, 5, 1), date(2027, 5, 2))


@pytest.mark.parametrize(
    "content",
    [
        b"2027-03-26 # Easter\n# 2027-04-01\n2027-05-01..2027-05-02\n",
        b"Holidays 2027\n\nName;From;To\nGood Friday;26.03.2027;\nFair;01.05.2027;02.05.2027\n",
        b'Date,Name\n3/26/2027,"two\nlines"\n5/1/2027,x;y\n5/2/2027,y\n',
        workbook(Days=[["Name", "Date"], *(["closed", day] for day in DAYS)]),
    ],
    ids=["list", "two columns", "month first", "workbook"],
)
def test_holidays(content):
    assert latejobs.Calendar(holidays=read_periods(io.BytesIO(content))).holidays == DAYS


def test_downtime():
    periods = read_periods(io.StringIO("01/03/2027 10:00..14:00\n01/03/2027 10:00,01/03/2027 14:00\n"), "day-first")
    assert latejobs.Calendar(downtime=periods).downtime == ((datetime(2027, 3, 1, 10), datetime(2027, 3, 1, 14)),) * 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("01/05/2027\n", "--date-format day-first or month-first"),
        ("13/05/2027\n05/13/2027\n", "not clear"),
        ("2027-03-01\n2027-02-30\n", "row 2, column 1: is '2027-02-30'"),
        ("2027-03-01;2027-02-30\n", "row 1, column 2: is '2027-02-30'"),
        ("2027-03-01\n46472\n", "is '46472'"),
        ("2027-03-01,2027-03-02,2027-03-03\n", "one period a row"),
        ("none\n", "has no dates"),
    ],
)
def test_refusals(content, message):
    with pytest.raises(latejobs.InputError, match=message):
        read_periods(io.StringIO(content))
