"""The subgradient iterations of Dauzère-Pérès & Sevaux (1999, §5 to §7)."""

from libc.math cimport fabs, floor, sqrt
from libc.string cimport memcpy

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.release_dates.arrays cimport indices, items, to_array
from latejobs._core.release_dates.discard cimport Chain, kise
from latejobs._core.subgradient cimport Stepper, new_stepper, record_bound
from latejobs._core.typedefs cimport LIMIT, i64


def subgradient(
    positions,
    const i64[::1] r not None,
    const i64[::1] p,
    const i64[::1] d,
    const i64[::1] w,
    const double[::1] start not None,
    double step,
    double least_step,
    double shrink,
    int patience,
    i64 iterations,
    bint equal_weights,
    report,
    Meter meter not None,
):
    """Relax the rows that keep neighbouring positions apart, and move their multipliers from ``start``.

    ``positions`` has the job of each position, its range of starts if it is used, and its range of times if not.
    ``report(sequence or None, bound)`` gets each better sequence, and each better bound on the weight on time.
    Returns the number of iterations.
    """
    cdef i64 n = r.shape[0], size = start.shape[0], k, j, count, time, value, best = 0, limit = LIMIT, done = 0
    cdef const i64* job = indices(positions[0], size, n)
    cdef const i64* first = items(positions[1], size)
    cdef const i64* last = items(positions[2], size)
    cdef const i64* idle_first = items(positions[3], size)
    cdef const i64* idle_last = items(positions[4], size)
    items(p, n)
    items(d, n)
    items(w, n)
    cdef Arena arena = Arena(meter)
    cdef double* multiplier = <double*>arena.zeros(size + 1, sizeof(double))  # k: between positions k - 1 and k
    cdef double* slack = <double*>arena.take(size, sizeof(double))
    cdef double* profit = <double*>arena.take(n, sizeof(double))
    cdef i64* place = <i64*>arena.take(7 * n, sizeof(i64))
    cdef i64* chosen = place + n
    cdef i64* columns = place + 2 * n
    cdef Chain chain = Chain(columns, columns + n, columns + 2 * n, place + 5 * n, place + 6 * n, 0)
    cdef Stepper stepper = new_stepper(step, shrink, patience)
    cdef double rise, gain, bound, magnitude, term, norm
    cdef i64 previous_end, moment
    cdef bint used
    if size > 1:
        memcpy(multiplier + 1, &start[1], (size - 1) * sizeof(double))
    with nogil:
        while done < iterations and stepper.scale > least_step and best < limit:
            done += 1
            meter.tick(5 * size + 5 * n)
            # Steps 3 and 4: each time goes to one end of its range, and each job to its most profitable position.
            bound = magnitude = 0
            for j in range(n):
                profit[j], place[j] = 0, -1
            for k in range(size):
                j, rise = job[k], multiplier[k + 1] - multiplier[k]
                term = rise * (idle_first[k] if rise >= 0 else idle_last[k])
                bound -= term
                magnitude += fabs(term) + w[j] + multiplier[k + 1] * p[j] + fabs(rise) * last[k]
                gain = w[j] - multiplier[k + 1] * p[j]
                gain -= rise * (first[k] - idle_first[k] if rise >= 0 else last[k] - idle_last[k])
                if gain > profit[j]:
                    profit[j], place[j] = gain, k
            for j in range(n):
                bound += profit[j]
            record_bound(&stepper, -bound)
            bound = floor(bound + 1e-15 * (size + n + 8) * magnitude)

            # Step 6: the multipliers move by the step's length, against the slacks of their rows.
            count = previous_end = 0
            norm = 0
            for k in range(size):
                j, rise = job[k], multiplier[k + 1] - multiplier[k]
                used = place[j] == k
                if used:
                    moment = first[k] if rise >= 0 else last[k]
                    chosen[count] = j
                    count += 1
                else:
                    moment = idle_first[k] if rise >= 0 else idle_last[k]
                slack[k] = moment - previous_end if k and (multiplier[k] > 0 or moment < previous_end) else 0
                norm += slack[k] * slack[k]
                previous_end = moment + (p[j] if used else 0)
            step = stepper.scale / sqrt(norm) if norm > 0 else 0
            for k in range(size):
                multiplier[k] = max(0.0, multiplier[k] - step * slack[k])

            # Step 5: keep as many of the chosen jobs as the order of their positions allows.
            value = time = chain.size = 0
            if equal_weights:
                for k in range(count):
                    columns[k], columns[n + k], columns[2 * n + k] = r[chosen[k]], p[chosen[k]], d[chosen[k]]
                kise(&chain, NULL, count, meter)
                for k in range(chain.size):
                    chain.jobs[k] = chosen[chain.jobs[k]]
                    value += w[chain.jobs[k]]
            else:
                for k in range(count):
                    j = chosen[k]
                    if max(time, r[j]) + p[j] <= d[j]:
                        time, value = max(time, r[j]) + p[j], value + w[j]
                        chain.jobs[chain.size] = j
                        chain.size += 1
            if value > best or (bound < <double>LIMIT and <i64>bound < limit):
                if bound < <double>LIMIT:
                    limit = min(limit, <i64>bound)
                with gil:
                    report(to_array(chain.jobs, chain.size) if value > best else None, limit)
                best = max(best, value)
    return done
