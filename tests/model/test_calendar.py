"""Calendars and daylight saving, against a clock that is watched minute by minute."""

import bisect
import functools
import itertools
import random
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

import latejobs
from latejobs import Calendar

MINUTE = timedelta(minutes=1)
#: The days on which clocks change: by an hour, by half an hour, at midnight, and by a whole day.
CHANGES = [
    ("Europe/Berlin", date(2027, 3, 28)),
    ("Europe/Berlin", date(2027, 10, 31)),
    ("Australia/Lord_Howe", date(2027, 4, 4)),
    ("Australia/Lord_Howe", date(2027, 10, 3)),
    ("America/Sao_Paulo", date(2018, 11, 4)),
    ("America/Sao_Paulo", date(2018, 2, 18)),
    ("America/Havana", date(2023, 11, 5)),
    ("Pacific/Apia", date(2011, 12, 30)),
    ("UTC", date(2028, 2, 29)),
]
DAYS = 12


@functools.cache
def minutes_around(zone, day):
    """Each minute in UTC, and the latest that the local clock has shown by then, in minutes since the year 1."""
    first = datetime(day.year, day.month, day.day, tzinfo=UTC) - timedelta(3)
    instants = [first + k * MINUTE for k in range(DAYS * 1440)]
    local = (instant.astimezone(ZoneInfo(zone)) for instant in instants)
    return instants, list(itertools.accumulate((t.toordinal() * 1440 + t.hour * 60 + t.minute for t in local), max))


def clock(minutes):
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}"


class Workshop:
    """A random calendar, and the list of minutes in which it works."""

    def __init__(self, rng, zone, day):
        self.zone = ZoneInfo(zone)
        self.instants, self.shown = minutes_around(zone, day)
        weekdays = rng.sample(range(7), rng.randint(5, 7))
        first = rng.choice([0, 90, 120, 135, 150, 180, 480, 1320, 1410])
        edges = [first + k for k in (0, *sorted(rng.sample(range(15, 1000, 15), 2)), rng.choice([1100, 1200]))]
        shifts = [(a % 1440, a % 1440 + b - a) for a, b in (edges[:2], edges[2:])]
        shifts = shifts if max(b for _, b in shifts) - min(shifts)[0] <= 1440 else [(first, first + 600)]
        holidays = [day + timedelta(rng.randint(-1, 2))] * rng.randrange(2)
        down = [(a, a + rng.randint(1, 900)) for a in rng.sample(range(2000, 6000), rng.randrange(3))]
        hours = ",".join(f"{clock(a)}-{clock(b)}" for a, b in shifts)
        self.calendar = Calendar(weekdays, hours, holidays, [(self.instants[a], self.instants[b]) for a, b in down])
        days = [day + timedelta(k) for k in range(-6, DAYS)]
        open_ = {
            each.toordinal() * 1440 + minute
            for each in days
            if each.weekday() in weekdays and each not in holidays
            for a, b in shifts
            for minute in range(a, b)
        }
        self.working = [k for k, t in enumerate(self.shown) if t in open_ and not any(a <= k < b for a, b in down)]
        if rng.random() < 0.15:
            self.calendar, self.working = None, range(len(self.shown))

    def moment(self, rng, minute, due):
        """A way to write a time near this minute, and the minute that it means."""
        local = self.instants[minute].astimezone(self.zone)
        if rng.random() < 0.3:
            return local.date(), bisect.bisect_left(self.shown, (local.toordinal() + due) * 1440)
        twice = local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset()
        return rng.choice(
            [self.instants[minute], local.isoformat(), local if twice else local.replace(tzinfo=None)]
        ), minute

    def run(self, order, start, p, r):
        """The minutes at which each job starts and ends."""
        time, spans = start, {}
        for j in order:
            time = max(time, r[j])
            first = bisect.bisect_left(self.working, time)
            spans[j] = (self.working[first], self.working[first + p[j] - 1] + 1) if p[j] else (time, time)
            time = spans[j][1]
        return spans


@pytest.mark.parametrize(("zone", "day"), CHANGES)
def test_schedules_agree_with_the_clock(zone, day):
    for seed in range(30):
        rng = random.Random(f"{zone}{day}{seed}")
        shop, n = Workshop(rng, zone, day), rng.randint(1, 4)
        start, origin = shop.moment(rng, rng.randrange(2900, 4400, 15), False)
        p = [rng.choice([0, 15, 45, 120, 300, rng.randint(1, 300)]) for _ in range(n)]
        w = [rng.randint(1, 5) for _ in p]
        due, d = zip(*(shop.moment(rng, origin + rng.randrange(-150, 1800, 15), True) for _ in p), strict=True)
        ready, r = zip(*(shop.moment(rng, origin + rng.randrange(-900, 900, 15), False) for _ in p), strict=True)
        ready, r = (ready, r) if seed % 2 else (None, [0] * n)
        jobs = latejobs.Instance(
            p, due, w, release_date=ready, start=start, timezone=zone, calendar=shop.calendar, time_unit="min"
        )
        result = latejobs.solve(jobs)
        latejobs.verify(jobs, result)
        runs = [shop.run(order, origin, p, r) for order in itertools.permutations(range(n))]
        costs = [sum(w[j] for j in range(n) if spans[j][1] > d[j]) for spans in runs]
        assert (result.status, result.objective) == ("optimal", min(costs)), seed
        for j, (first, last) in shop.run(result.sequence.tolist(), origin, p, r).items():
            times = [time.astimezone(UTC) for time in (result.start[j], result.end[j])]
            if p[j] or ready is None:
                assert times == [shop.instants[first], shop.instants[last]], seed
            else:  # it may have waited for another job of no length
                assert times[0] == times[1] >= shop.instants[first], seed
            assert result.late[j] == (last > d[j])
        promise = min(spans[0][1] for spans, cost in zip(runs, costs, strict=True) if cost == min(costs))
        assert latejobs.why(jobs, 0).promise.astimezone(UTC) == shop.instants[promise], seed


def test_tardiness_counts_working_time():
    jobs = latejobs.Instance(["10h"], ["2027-03-05"], [3], start="2027-03-05", calendar=Calendar("Mon-Fri", "8-16"))
    result = latejobs.solve(jobs, objective="tardiness")
    assert (result.objective, result.tardiness.tolist()) == (6, [timedelta(hours=2)])
    assert result.end.tolist() == [datetime(2027, 3, 8, 10)]


def test_a_day_of_work_is_a_working_day():
    jobs = latejobs.Instance(["2 days", "1 week"], start="2027-03-05", calendar=Calendar("Mon-Fri", "8-16"))
    assert jobs.processing_time.tolist() == [16, 40]
    with pytest.raises(latejobs.InputError, match="differ in length"):
        latejobs.Instance(["2 days"], start="2027-03-05", calendar=Calendar(hours="Mon-Thu 8-17; Fri 8-12"))


def test_work_that_lasts_for_years_still_meets_the_breaks():
    jobs = latejobs.Instance([1000], start="2027-03-01", calendar=Calendar("Mon", "8-9"), time_unit="h")
    assert latejobs.solve(jobs).end.tolist() == [datetime(2027, 3, 1, 9) + timedelta(weeks=999)]


def test_the_ways_to_write_a_calendar_agree():
    week = Calendar("Mon-Fri", "08:00-12:00,13:00-17:00", ["2027-03-01", "2027-03-02"], "2027-03-03 10:00..14:00")
    down = [(datetime(2027, 3, 3, 10), datetime(2027, 3, 3, 14))]
    assert week == Calendar(range(5), "1 pm-5 pm, 8-12", "2027-03-01..2027-03-02", down)
    assert week == Calendar(None, week.hours, week.holidays, week.downtime)
    assert Calendar("Fri-Mon", "22-6").hours == "Mon 22:00-06:00; Fri-Sun 22:00-06:00"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"weekdays": "Mon-Fry"}, "like Mon-Fri"),
        ({"weekdays": []}, "like Mon-Fri"),
        ({"hours": "8"}, "like 08:00"),
        ({"hours": "8-25"}, "like 08:00"),
        ({"holidays": "01/03/2027"}, "cannot be told apart"),
        ({"holidays": "2027-03-01 10:00"}, "whole days"),
        ({"downtime": "2027-03-02..2027-03-01"}, "does not end after it begins"),
    ],
)
def test_a_bad_calendar_is_explained(arguments, message):
    with pytest.raises(latejobs.InputError, match=message):
        latejobs.Instance(["1h"], start="2027-03-01", calendar=Calendar(**arguments))
