# The steps of a sweep along the rows, and for each step a lower bound on the loss still to come.
#
# The bound is exact for a relaxation whose state is one number, the drift: how much more load than the reference
# solution the next row may get. It lets jobs that cover every row make up any load for nothing, and lets a job with
# both ends inside the sweep change at one end only, for half its cost.

from libc.math cimport INFINITY

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.typedefs cimport i64, u64


cdef enum Kind:
    ROW
    PENDING  # a job that covers the first row; it is decided where it ends
    START    # any other job; it is decided where it starts
    END      # where such a job ends, if that is before the last row


# The bound is the lower envelope of cones, which rise by `past` a unit to the right and by `future` to the left.
cdef struct Cone:
    i64 drift
    double loss


cdef struct Step:
    Kind kind
    i64 index      # of the row or the job
    i64 amount     # a row's room, or the load that changing the job adds
    double cost    # a row's price, or the part of the job's cost that is paid here
    double past    # the prices of the rows up to and including this step
    double future  # and of those after it
    Cone* cones    # the bound after this step, by rising drift
    i64 cone_count  # -1 if nothing is known


# a - b if that is positive, without overflow.
cdef inline double excess(i64 a, i64 b) noexcept nogil:
    return <double>(<u64>a - <u64>b) if a > b else 0


cdef inline double loss_ahead(const Step* step, i64 drift) noexcept nogil:
    cdef const Cone* cone = step.cones
    cdef i64 size = step.cone_count, half
    if size <= 0:
        return INFINITY if size == 0 else 0
    while size > 1:
        half = size >> 1
        cone += half if cone[half].drift <= drift else 0
        size -= half
    if cone.drift > drift:
        return cone.loss + step.future * excess(cone.drift, drift)
    if cone + 1 == step.cones + step.cone_count:
        return cone.loss + step.past * excess(drift, cone.drift)
    return min(
        cone.loss + step.past * excess(drift, cone.drift), cone[1].loss + step.future * excess(cone[1].drift, drift)
    )


# Fill `past`, `future` and the cones of every step, with at most `most` cones each. Drifts stay within ±`span`, and
# losses above `allowed` count as infinite.
cdef int look_ahead(
    Step* steps, i64 count, i64 span, double allowed, i64 most, Arena arena, Meter meter
) except -1 nogil
