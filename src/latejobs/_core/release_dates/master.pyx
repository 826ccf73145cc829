"""The master sequence (Dauzère-Pérès & Sevaux 1999, §2)."""

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.release_dates.arrays cimport items, to_array
from latejobs._core.typedefs cimport i64


def master_sequence(const i64[::1] d not None, i64 most, Meter meter not None):
    """The job at each position, and the job that leads its group; or None if there are more than ``most`` positions.

    Jobs are in release order. Each leads a group in which the earlier jobs with later due dates follow, by due date.
    """
    cdef i64 n = d.shape[0], job, hole, k, size = 0, room = 0
    cdef const i64* due = items(d, n)
    cdef Arena arena = Arena(meter)
    cdef i64* by_due = <i64*>arena.take(n, sizeof(i64))
    cdef i64* jobs = NULL
    cdef i64* leaders = NULL
    with nogil:
        for job in range(n):
            hole = job
            while hole and due[by_due[hole - 1]] > due[job]:
                by_due[hole] = by_due[hole - 1]
                hole -= 1
            by_due[hole] = job
            meter.tick(3 * (job + 1 - hole))
            if size + job + 1 - hole > most:
                size = -1
                break
            if size + job + 1 - hole > room:
                room = 3 * size // 2 + n
                jobs = <i64*>arena.resize(jobs, room, sizeof(i64))
                leaders = <i64*>arena.resize(leaders, room, sizeof(i64))
            for k in range(hole, job + 1):
                jobs[size], leaders[size] = by_due[k], job
                size += 1
    return None if size < 0 else (to_array(jobs, size), to_array(leaders, size))
