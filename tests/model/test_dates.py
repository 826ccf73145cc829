"""Dates and durations in all their spellings."""

import pickle
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

import latejobs

START = "2027-03-01 08:00"


@pytest.mark.parametrize(
    "duration",
    [
        "1:30",
        "01:30:00",
        "90 min",
        "1h30",
        "1h 30m",
        "1,5 Std.",
        "PT1H30M",
        "0.0625 days",
        1.5,
        time(1, 30),
        timedelta(minutes=90),
        np.timedelta64(5400 * 10**9, "ns"),
    ],
)
def test_durations(duration):
    for values in ([duration], np.array([duration])):
        jobs = latejobs.Instance(values, ["2h"], time_unit="hours")
        assert latejobs.solve(jobs).end.tolist() == [timedelta(minutes=90)]


@pytest.mark.parametrize(
    "day", ["2027-03-01", "1 March 2027", "Mar 1, 2027", date(2027, 3, 1), np.datetime64("2027-03-01")]
)
@pytest.mark.parametrize("zone", [None, "Asia/Kolkata"])
def test_a_bare_date_is_due_at_its_end_and_released_at_its_beginning(day, zone):
    for days in ([day], np.array([day])):
        jobs = latejobs.Instance(["1h"], days, release_date=days, start="2027-02-28 20:00", timezone=zone)
        assert (jobs.release_date.tolist(), jobs.due_date.tolist()) == ([4], [28])


@pytest.mark.parametrize(
    "moment",
    [
        "2027-03-01T14:30",
        "2027-03-01 2:30 pm",
        "14:30",
        time(14, 30),
        "2027-03-01 13:30Z",
        "6h30",
        datetime(2027, 3, 1, 13, 30, tzinfo=UTC),
        np.datetime64("2027-03-01T14:30", "ns"),
    ],
)
def test_moments(moment):
    for values in ([moment], np.array([moment])):
        assert latejobs.Instance(["1h"], values, start=START, timezone="Europe/Berlin").due_date.tolist() == [6.5]


@pytest.mark.parametrize(
    ("zone", "day"),
    [
        ("Europe/Berlin", "2027-03-27"),
        ("Europe/Berlin", "2027-10-30"),
        ("America/Sao_Paulo", "2018-11-03"),
        ("America/Sao_Paulo", "2018-02-16"),
    ],
)
def test_arrays_of_dates_give_what_single_values_do(zone, day):
    hours = np.datetime64(day, "m") + np.arange(0, 72 * 60, 30)
    local = [moment.replace(tzinfo=ZoneInfo(zone)) for moment in hours.tolist()]
    plain = hours[[moment.utcoffset() == moment.replace(fold=1).utcoffset() for moment in local]]
    for values in (plain, plain.astype("M8[D]")):
        values[3] = "NaT"
        quick, slow = (
            latejobs.Instance(["1h"] * len(values), each, release_date=each, start=day, timezone=zone)
            for each in (values, values.tolist())
        )
        assert quick.due_date.tolist() == slow.due_date.tolist()
        assert quick.release_date.tolist() == slow.release_date.tolist()
    with pytest.raises(latejobs.InputError, match="as the clocks change"):
        latejobs.Instance(["1h"] * len(hours), hours, start=day, timezone=zone)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"due_date": ["2027-03-28 02:30"], "timezone": "Europe/Berlin"}, "never happens"),
        ({"due_date": ["2027-10-31 02:30"], "timezone": "Europe/Berlin"}, "happens twice"),
        ({"due_date": ["2027-03-01 10:00+01:00"]}, "--timezone"),
        ({"due_date": ["01/03/2027"]}, "cannot be told apart"),
        ({"due_date": ["2027-03-01"], "start": None}, "--start"),
        ({"due_date": [5]}, "--time-unit"),
        ({"timezone": "Mars/Olympus"}, "not a zone"),
        ({"timezone": "Europe"}, "not a zone"),
        ({"start": "soon"}, "start is 'soon'"),
        ({"processing_time": ["2027-03-01"]}, "not a duration"),
        ({"processing_time": ["-1h"]}, "must not be negative"),
        ({"processing_time": np.array([1], "m8[M]")}, "no fixed length"),
        ({"processing_time": ["9999999 weeks"]}, "9,000 years"),
    ],
)
def test_what_is_unclear_is_refused(arguments, message):
    with pytest.raises(latejobs.InputError, match=message):
        latejobs.Instance(**{"processing_time": ["1h"], "start": START} | arguments)


def test_nanoseconds_are_rounded_on_the_safe_side_with_a_warning():
    length = np.array([1500], "m8[ns]")
    with pytest.warns(latejobs.RoundingWarning, match="whole microseconds"):
        jobs = latejobs.Instance(length, length)
    assert [jobs.columns()[key].astype(int).item() for key in ("processing_time", "due_date")] == [2, 1]


def test_a_conflict_is_given_in_dates():
    calendar = latejobs.Calendar("Mon-Fri", "8-16")
    result = latejobs.solve(
        latejobs.Instance(["5h", "4h"], deadline=["2027-03-01"] * 2, start=START, calendar=calendar)
    )
    assert result.conflict == latejobs.Conflict(
        (0, 1), datetime(2027, 3, 1, 8), datetime(2027, 3, 2), timedelta(hours=1)
    )


def test_copies_keep_the_dates():
    settings = {"start": START, "timezone": "Europe/Berlin", "calendar": latejobs.Calendar("Mon-Fri", "8-16")}
    jobs = latejobs.Instance(["5h", "4h"], ["2027-03-01", None], release_date=[None, "2027-03-02 09:00"], **settings)
    for copy in (pickle.loads(pickle.dumps(jobs)), jobs.replace(weight=[2, 3])):
        assert latejobs.solve(copy).end.tolist() == latejobs.solve(jobs).end.tolist()
    assert jobs.replace(start="2027-03-01 12:00").due_date.tolist() == [4, np.inf]
