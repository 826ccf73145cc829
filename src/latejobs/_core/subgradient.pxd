# Polyak's step rule for raising a Lagrangean lower bound, with a scale that shrinks when the bound stalls.

from libc.math cimport INFINITY


cdef struct Stepper:
    double scale
    double shrink
    double best
    int patience
    int stalled


cdef inline Stepper new_stepper(double scale, double shrink, int patience) noexcept nogil:
    return Stepper(scale, shrink, -INFINITY, patience, 0)


# Record this iteration's bound; true if it is the best so far.
cdef inline bint record_bound(Stepper* stepper, double bound) noexcept nogil:
    if bound > stepper.best:
        stepper.best = bound
        stepper.stalled = 0
        return True
    stepper.stalled += 1
    if stepper.stalled >= stepper.patience:
        stepper.scale *= stepper.shrink
        stepper.stalled = 0
    return False


# How far to move along a subgradient whose squared length is `norm`, aiming from `bound` at `target`.
cdef inline double step_length(const Stepper* stepper, double bound, double target, double norm) noexcept nogil:
    return stepper.scale * (target - bound) / norm if norm > 0 else 0
