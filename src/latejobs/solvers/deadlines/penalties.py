"""Bounds for making a fractional job late or on time, for rules R3 and R4 and for branching (Baptiste et al. §2.4).

A penalty is one step of the dual simplex method. Without the job, the basis tree falls into two parts; the
potentials of one part rise until another arc's reduced cost reaches zero. The bound is then worked out afresh from
the new potentials, so it is safe however they were rounded.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from latejobs.model.columns import Flags
from latejobs.solvers.budget import Budget
from latejobs.solvers.deadlines.packing import Packing
from latejobs.solvers.deadlines.relaxation import Floats, Flow, Prices


class Penalty(NamedTuple):
    job: int
    #: The most that a solution can be worth with the job late, and with it on time.
    late: int
    on_time: int


def penalties(packing: Packing, flow: Flow, budget: Budget) -> Iterator[Penalty]:
    """One for each basic job that is fractional."""
    block = np.concatenate(([0], np.cumsum(flow.tight)))
    links: dict[int, list[tuple[int, int]]] = {}
    for job in flow.basic.tolist():
        tail, head = int(block[packing.first[job]]), int(block[packing.last[job]])
        links.setdefault(tail, []).append((job, head))
        links.setdefault(head, []).append((job, tail))
    for job in flow.basic.tolist():
        if 0 < flow.x[job] < 1:
            budget.check()
            part = np.zeros(block[-1] + 1, np.bool_)
            waiting = [int(block[packing.last[job]])]
            while waiting:
                part[here := waiting.pop()] = True
                waiting += [there for link, there in links[here] if link != job and not part[there]]
            late = _bound(packing, flow, job, False, _raised(packing, flow, job, ~part[block]))
            yield Penalty(job, late, _bound(packing, flow, job, True, _raised(packing, flow, job, part[block])))


def _raised(packing: Packing, flow: Flow, job: int, nodes: Flags) -> Floats:
    potential = flow.potential
    tail, head = nodes[packing.first], nodes[packing.last]
    blocking = (tail != head) & (flow.whole == head)
    blocking[job] = False
    steps = np.abs(packing.w / packing.p - (potential[packing.last] - potential[packing.first]))[blocking]
    steps = np.append(steps, np.diff(potential)[nodes[:-1] & ~nodes[1:]])
    return np.maximum.accumulate(potential + (steps.min() if len(steps) else 0) * nodes)


def _bound(packing: Packing, flow: Flow, job: int, on_time: bool, potential: Floats) -> int:
    reference = flow.whole
    reference[job] = not on_time
    return Prices(packing, potential, reference).bound_after_changing(job)
