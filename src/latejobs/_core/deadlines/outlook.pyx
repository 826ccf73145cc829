"""The backward recursion that bounds the loss ahead of each step of a sweep."""

from libc.string cimport memcpy

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.typedefs cimport i64


cdef inline i64 push(Cone* cones, i64 size, Cone cone, double past, double future) noexcept nogil:
    """Append a cone, keeping only those that touch the lower envelope. Returns the new size."""
    if size and cones[size - 1].loss + past * excess(cone.drift, cones[size - 1].drift) <= cone.loss:
        return size
    while size and cone.loss + future * excess(cone.drift, cones[size - 1].drift) <= cones[size - 1].loss:
        size -= 1
    cones[size] = cone
    return size + 1


cdef i64 before_row(const Step* step, double past, double allowed, Cone* out) noexcept nogil:
    cdef i64 k, size = 0
    cdef Cone cone
    for k in range(step.cone_count):
        cone = step.cones[k]
        cone.loss += step.future * excess(cone.drift, step.amount) + step.cost * excess(step.amount, cone.drift)
        cone.drift = min(cone.drift, step.amount)
        if cone.loss <= allowed:
            size = push(out, size, cone, past, step.future + step.cost)
    return size


cdef i64 before_job(const Step* step, i64 span, double allowed, Cone* out) noexcept nogil:
    cdef i64 k, kept = 0, size = 0, shift = -step.amount if step.kind == START else step.amount
    cdef Cone cone
    for k in range(step.cone_count):
        cone = step.cones[k]
        cone.loss += step.cost
        if cone.loss > allowed:
            continue
        cone.drift = min(cone.drift, span - shift) + shift if shift > 0 else max(cone.drift, -span - shift) + shift
        while kept < step.cone_count and step.cones[kept].drift <= cone.drift:
            size = push(out, size, step.cones[kept], step.past, step.future)
            kept += 1
        size = push(out, size, cone, step.past, step.future)
    for k in range(kept, step.cone_count):
        size = push(out, size, step.cones[k], step.past, step.future)
    return size


cdef i64 thin(Cone* cones, i64 count, double tolerance, double past, double future) noexcept nogil:
    """Let one cone stand for its neighbours, where lowering it by ``tolerance`` at most puts it below them."""
    cdef i64 k, size = 0
    cdef Cone held = cones[0]
    cdef double lowered = 0, rightwards, leftwards, distance
    for k in range(1, count):
        distance = excess(cones[k].drift, held.drift)
        rightwards = max(0.0, held.loss + past * distance - cones[k].loss)
        leftwards = max(0.0, cones[k].loss + future * distance - held.loss)
        if lowered + min(rightwards, leftwards) > tolerance:
            size = push(cones, size, held, past, future)
            held, lowered = cones[k], 0
        elif rightwards <= leftwards:
            held.loss -= rightwards
            lowered += rightwards
        else:
            held = Cone(cones[k].drift, cones[k].loss - leftwards)
            lowered += leftwards
    return push(cones, size, held, past, future)


cdef double least_loss(const Cone* cones, i64 count) noexcept nogil:
    cdef i64 k
    cdef double least = 0
    for k in range(count):
        least = min(least, cones[k].loss)
    return least


cdef int look_ahead(
    Step* steps, i64 count, i64 span, double allowed, i64 most, Arena arena, Meter meter
) except -1 nogil:
    cdef i64 k, size = 1
    cdef double past = 0, future = 0, tolerance, lowered = 0
    cdef Step* step
    cdef Cone* cones = <Cone*>arena.take(2 * most, sizeof(Cone))
    for k in range(count):
        past += steps[k].cost if steps[k].kind == ROW else 0
        steps[k].past, steps[k].future, steps[k].cone_count = past, 0, -1
    cones[0] = Cone(span, 0)
    for k in range(count - 1, -1, -1):
        meter.tick(8 * size + 20)
        step = steps + k
        step.future = future
        tolerance = allowed / 4096 + 1e-9
        while size > most:
            size = thin(cones, size, tolerance, step.past, future)
            lowered += tolerance
            tolerance *= 2
            # Cones far below zero would carry rounding errors that the caller's margin does not cover.
            if lowered > allowed + 1 and least_loss(cones, size) < -allowed - 1:
                arena.drop(cones)
                return 0
        step.cones = <Cone*>memcpy(arena.take(size, sizeof(Cone)), cones, size * sizeof(Cone))
        step.cone_count = size
        if step.kind == ROW:
            size = before_row(step, steps[k - 1].past if k else 0, allowed, cones)
            future += step.cost
        else:
            size = before_job(step, span, allowed, cones)
    arena.drop(cones)
    return 0
