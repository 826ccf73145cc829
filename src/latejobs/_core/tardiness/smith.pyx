"""The linear and the exponential bound on weighted tardiness (thesis §6.4)."""

from libc.math cimport INFINITY, exp, expm1, fabs

from latejobs._core.tardiness.costs cimport Costs, Model
from latejobs._core.typedefs cimport i64, u8

cdef double EIGHT_ROUNDINGS = 2.0 ** -50
# Above the error of all terms that underflow. Without it, a bound of 0 could come out just above, and round up to 1.
cdef double UNDERFLOW = 1e-100


def reduced_bound(Costs costs not None, const i64[::1] sequence not None, const u8[::1] left=None, double alpha=0):
    """Algorithm LP of §6.4.3 for the jobs flagged in ``left``, from time 0, in the order of ``sequence``.

    It gives the linear bound if ``alpha`` is 0, and otherwise the exponential one.
    """
    cdef Model model = costs.model
    cdef i64 k, job, due, time = 0, horizon = 0
    cdef double p, term, share, level = INFINITY, block = 0, block_size = 0, bound = 0, size = 0
    if not model.regular or not (alpha == 0 or 1e-30 <= alpha <= 1e30):
        raise ValueError("the bound needs weighted tardiness, and an alpha of 0 or from 1e-30 to 1e30")
    if sequence.shape[0] != model.n or (left is not None and left.shape[0] != model.n):
        raise ValueError("the arrays differ in length")
    for k in range(model.n):
        if not 0 <= sequence[k] < model.n:
            raise ValueError("there is no such job")
        if left is None or left[k]:
            horizon += model.p[k] * model.step
    with nogil:
        for k in range(model.n):
            job = sequence[k]
            if (left is not None and not left[job]) or model.p[job] == 0:
                continue
            time += model.p[job] * model.step
            p, due = <double>(model.p[job] * model.step), min(model.d[job], horizon)
            # `term` is a/b, and `level` is the least b·c so far. Both exponentials are divided by e^(alpha·horizon).
            if alpha == 0:
                term = <double>(time - due) * p
                level = min(level, <double>model.w[job] / p)
            else:
                share = -expm1(-alpha * p)
                term = share * exp(alpha * <double>(max(time, due) - horizon))
                term *= -expm1(alpha * <double>(due - time)) if time > due else expm1(alpha * <double>(time - due))
                if due < horizon:
                    share *= -expm1(alpha * <double>(due - horizon))
                    level = min(level, <double>model.w[job] * <double>(horizon - due) / share)
            block += term
            block_size += fabs(term)
            if block > 0:
                bound += block * level
                size += block_size * level
                block = block_size = 0
    # An exponent of up to 745 passes its own rounding on that many times over.
    return bound - (model.n + (1024 if alpha else 4)) * EIGHT_ROUNDINGS * size - UNDERFLOW
