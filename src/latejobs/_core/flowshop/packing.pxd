# The second machine of the Lagrangean relaxation, solved without preemption.
#
# The relaxation lets a free job straddle a step of the delay and charges it the mean. In a schedule it pays the whole
# step, unless the jobs before it happen to fill the gap. A short depth-first search over the order of the second
# machine asks whether any order keeps that extra cost within what the relaxation has to spare.
#
# The search starts from the end that is nearer to the steps. From the far end, time and delay are mirrored and the
# weights negated, which changes each order's cost by one constant.

from latejobs._core.flowshop.rest cimport Rest, Step
from latejobs._core.flowshop.windows cimport Windows
from latejobs._core.typedefs cimport i64, u64

cdef enum:
    MOST_PACKED = 32  # free jobs, and steps
    VISIT_BITS = 12


cdef extern from *:
    """
    #ifndef LJ_LOWEST_BIT
    #define LJ_LOWEST_BIT
    #if defined(__GNUC__)
    #define lj_lowest_bit(bits) __builtin_ctzll(bits)
    #else
    static int lj_lowest_bit(unsigned long long bits) {
        int place = 0;
        while (!(bits >> place & 1)) place++;
        return place;
    }
    #endif
    #endif
    """
    int lowest_bit "lj_lowest_bit"(u64 bits) nogil


cdef struct Piece:
    i64 b
    i64 deadline
    i64 needless  # ending sooner than this is of no use, even if the job is last on the first machine
    double weight
    double ratio


cdef struct Visit:
    u64 key  # the number of the call, and the set of jobs left
    double cost


cdef struct Frame:
    u64 left      # bit i stands for the i-th job in Smith's order
    u64 untried
    i64 time      # the work of the others
    i64 step      # the first step at or after that time
    double cost   # of the others
    double floor  # that, plus the relaxed cost of those left
    double ahead_weight  # of the jobs tried
    double ahead_work


cdef struct Packing:
    bint mirrored
    i64 size
    i64 count
    i64 top  # the largest delay
    Piece pieces[MOST_PACKED]
    Step steps[MOST_PACKED + 2]  # from 1 to count, between two that bound every scan
    Frame frames[MOST_PACKED + 1]
    Visit visits[1 << VISIT_BITS]
    u64 calls
    i64 work


cdef inline void set_out(Packing* packing, const Rest* rest, const Windows* windows, const i64* order, i64 size,
                         const double* weights) noexcept nogil:
    cdef i64 i, j, first_work = 0
    cdef double lean = 0, weight
    for i in range(rest.count):
        if rest.steps[i].work:
            lean += <double>rest.steps[i].work - 0.5 * rest.work
    packing.mirrored, packing.count, packing.top = lean > 0, rest.count, rest.steps[rest.count - 1].delay
    packing.steps[0], packing.steps[rest.count + 1] = Step(0, 0), Step(rest.work, packing.top)
    for i in range(rest.count):
        if packing.mirrored:
            packing.steps[rest.count - i].work = rest.work - rest.steps[i].work
            packing.steps[rest.count - i].delay = packing.top - (rest.steps[i - 1].delay if i else 0)
        else:
            packing.steps[i + 1] = rest.steps[i]
    for i in range(size):
        first_work += rest.a[order[i]]
    packing.size = 0
    for i in range(size):
        j = order[size - 1 - i if packing.mirrored else i]
        if rest.b[j]:
            weight = -weights[j] if packing.mirrored else weights[j]
            packing.pieces[packing.size] = Piece(
                rest.b[j], windows.second_deadline[j], rest.horizon - rest.lag[j] - first_work,
                weight, weight / rest.b[j],
            )
            packing.size += 1


# The least cost of the jobs `left` from `time` on, with preemption.
cdef inline double relaxed_cost(Packing* packing, u64 left, i64 time, i64 k) noexcept nogil:
    cdef const Step* step = packing.steps + k
    cdef const Piece* piece
    cdef double total = 0
    while left:
        piece = &packing.pieces[lowest_bit(left)]
        left &= left - 1
        time += piece.b
        total += piece.weight * <double>(time + (step - 1).delay)
        while step.work < time:
            total += piece.ratio * <double>(step.delay - (step - 1).delay) * <double>(time - step.work)
            step += 1
        packing.work += 1
    return total


# False only if every order costs more than the relaxation plus `spare`. It gives up, with true, after `effort`.
cdef inline bint packs(Packing* packing, const Rest* rest, const Windows* windows, const i64* order, i64 size,
                       const double* weights, double spare, i64 effort) noexcept nogil:
    packing.work = 0
    if size > MOST_PACKED or not 0 < rest.count <= MOST_PACKED:
        return True
    set_out(packing, rest, windows, order, size, weights)
    packing.calls += 1
    cdef i64 i, k, time, delay, end, depth = 0
    cdef u64 key, left = (<u64>1 << packing.size) - 1
    cdef double cost, inversions, floor = relaxed_cost(packing, left, 0, 1), most = floor + spare
    cdef const Step* steps = packing.steps
    cdef const Piece* piece
    cdef Frame* frame
    cdef Visit* visit
    packing.frames[0] = Frame(left, left, 0, 1, 0, floor, 0, 0)
    while depth >= 0:
        frame = &packing.frames[depth]
        if frame.untried == 0:
            depth -= 1
            continue
        i = lowest_bit(frame.untried)
        frame.untried &= frame.untried - 1
        piece = &packing.pieces[i]
        packing.work += 2
        # Overtaking the jobs ahead in Smith's order costs at least what it would without any steps.
        inversions = frame.ahead_weight * piece.b - piece.weight * frame.ahead_work
        frame.ahead_weight += piece.weight
        frame.ahead_work += piece.b
        if frame.floor + inversions > most:
            continue
        time, k = frame.time + piece.b, frame.step
        while steps[k].work < time:
            k += 1
        if packing.mirrored:
            if rest.work - frame.time > piece.deadline:
                continue
            delay = steps[frame.step - (steps[frame.step].work > frame.time)].delay
            end = rest.work - frame.time + (packing.top - delay)
            cost = -piece.weight
        else:
            if time > piece.deadline:
                frame.untried = 0  # it would end later still in any other place
                continue
            delay = steps[k - 1].delay
            end = time + delay
            cost = piece.weight
        cost = frame.cost + piece.weight * <double>(time + delay) + cost * <double>(max(piece.needless, end) - end)
        left = frame.left ^ <u64>1 << i
        key = packing.calls << MOST_PACKED | left
        visit = &packing.visits[left * 0x9E3779B97F4A7C15ULL >> (64 - VISIT_BITS)]
        if visit.key == key and visit.cost <= cost:
            continue
        visit.key, visit.cost = key, cost
        floor = cost + relaxed_cost(packing, left, time, k)
        if floor > most:
            continue
        if steps[k].work == rest.work or packing.work > effort:
            return True
        depth += 1
        packing.frames[depth] = Frame(left, left, time, k, cost, floor, 0, 0)
    return False
