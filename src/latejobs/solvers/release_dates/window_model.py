"""The window relaxation: one 0-1 variable a job, and a row for each window that a solution has overfilled.

Rows are rounded down and weights up until HiGHS can be trusted with them. That only relaxes the model, and whatever
it then lets through is caught in exact integers and cut off.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from latejobs._core.release_dates.windows import fullest_windows
from latejobs.model.columns import Flags, Ints
from latejobs.model.scaling import NEVER
from latejobs.solvers.highs import LARGEST_COST, LARGEST_IN_ROW, Floats, Model, Outcome
from latejobs.solvers.release_dates.conflicts import sequence_or_conflict
from latejobs.solvers.release_dates.heuristics import build_up, improve, repair
from latejobs.solvers.release_dates.problem import Part

_ROWS_A_ROUND = 12
_MOST_STARTS = 2000
# Local search has already done what these heuristics of HiGHS would try.
_OPTIONS: dict[str, Any] = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Row(NamedTuple):
    """Σ values · on_time[jobs] <= limit."""

    jobs: Ints
    values: Ints
    limit: int


def least_use(r: Ints, p: Ints, d: Ints, a: int, b: int) -> Ints:
    """How much of the window [a, b] each job takes at least, if it ends by d."""
    return np.maximum(0, np.minimum(np.minimum(p, b - a), np.minimum(r + p - a, b - (d - p))))


class WindowModel:
    """The rows found so far for one part. The first come from ``start``, a share of each job."""

    def __init__(self, part: Part, start: Floats) -> None:
        self._start: Floats | None = start
        self.part, self.problem, self.search = part, part.problem, part.search
        self.rows: list[Row] = []
        #: What each job earns beyond the price of its time, in the last LP.
        self.surplus: Floats = self.problem.w.astype(np.float64)
        self._relaxed_value = math.inf
        self._known: set[tuple[int, int]] = set()
        self._largest = min(LARGEST_COST, 10**9 // self.problem.n)
        self._unit = max(1, -(-int(self.problem.w.max()) // self._largest))
        self._held = 0
        self._nodes = 200
        self._stuck_at: int | None = None
        #: About how much work HiGHS has done, in the meter's units.
        self.work = 0
        #: Whether a choice has passed every window and yet not been sequenced. Rows against such choices are weak.
        self.misled = False

    def release(self) -> None:
        """Stop counting the rows against the memory limit."""
        self.search.meter.reserve(-self._held)
        self._held = 0

    def _add(self, jobs: Ints, values: Ints, limit: int) -> None:
        self.search.meter.reserve(size := 500 + 16 * len(jobs))
        self._held += size
        self.rows.append(Row(jobs, values, limit))
        self.search.stats["rows"] += 1

    def _load(self, model: Model, rows: list[Row]) -> None:
        if rows:
            jobs, values, limits = zip(*rows, strict=True)
            starts = np.cumsum([0, *map(len, jobs)])
            model.add_rows(starts, np.concatenate(jobs), np.concatenate(values), upper=limits)

    def _overfull(self, x: Floats) -> Iterator[tuple[int, int]]:
        """Windows that x overfills: the worst among its neighbours first, then the others."""
        r, p, d, _, deadline = self.problem
        on_time, late = np.flatnonzero(x > 1e-9), np.flatnonzero((x < 1 - 1e-9) & (deadline < NEVER))
        jobs = np.concatenate((on_time, late))
        r, p, d = r[jobs], p[jobs], np.concatenate((d[on_time], deadline[late]))
        starts = np.unique(np.concatenate((r, (d - p)[d - p < r + p])))
        if len(starts) > _MOST_STARTS:
            stride = -(-len(starts) // _MOST_STARTS)
            starts = starts[len(self.rows) % stride :: stride].copy()
        ends, excess = fullest_windows(r, p, d, np.concatenate((x[on_time], 1 - x[late])), starts, self.search.meter)
        # A short window's excess cuts deeper than the same excess in a long one.
        depth = np.where(excess > 1e-4, excess, 0) / np.sqrt(1.0 + np.abs(ends - starts))
        for _ in range(_ROWS_A_ROUND):
            if not depth.any():
                return
            k = int(depth.argmax())
            yield int(starts[k]), int(ends[k])
            reach = (ends[k] - starts[k]) // 8
            depth[(np.abs(starts - starts[k]) <= reach) & (np.abs(ends - ends[k]) <= reach)] = 0

    def separate(self, x: Floats) -> list[Row]:
        """Add and return rows that cut x off."""
        r, p, d, _, deadline = self.problem
        before = len(self.rows)
        for a, b in self._overfull(x):
            self.search.check()
            anyway = np.where(deadline < NEVER, least_use(r, p, deadline, a, b), 0)
            extra = least_use(r, p, d, a, b) - anyway
            divisor = max(1, -(-int(extra.max()) // min(self._largest, LARGEST_IN_ROW)))
            values, limit = extra // divisor, (b - a - int(anyway.sum())) // divisor
            if (a, b) not in self._known and values @ x > limit + 1e-4:
                self._known.add((a, b))
                jobs = np.flatnonzero(values)
                self._add(jobs, values[jobs], limit)
        return self.rows[before:]

    def relax(self, start: Floats, rounds: int) -> None:
        """Solve the LP, adding rows as needed, and bound the part by its duals."""
        part, w = self.part, self.problem.w
        model = Model(-w / self._unit, part.surely, part.possibly)
        self.separate(start)
        self._load(model, self.rows)
        for _ in range(rounds):
            outcome = model.solve(self.search, presolve="off")
            if outcome.x is None or outcome.duals is None:
                break
            self._price(np.maximum(0, -outcome.duals) * self._unit)
            if part.solved or not (rows := self.separate(outcome.x)):
                break
            self._load(model, rows)

    def _price(self, duals: Floats) -> None:
        # Any duals of the right sign give a bound, so nothing here relies on HiGHS.
        part, w = self.part, self.problem.w
        cost, value = np.zeros(self.problem.n), 0.0
        for k in np.flatnonzero(duals):
            cost[self.rows[k].jobs] += duals[k] * self.rows[k].values
            value += duals[k] * self.rows[k].limit
        self.surplus = w - cost
        margin = 1e-15 * (len(duals) + len(w) + 8) * (value + float(w.sum()) + float(cost.sum()))
        counted = part.surely | (part.possibly & (self.surplus > 0))
        self._relaxed_value = value + float(self.surplus[counted].sum()) + margin
        part.limit(math.floor(self._relaxed_value))

    def _settled(self, target: int) -> tuple[Flags, Flags]:
        """The jobs that are surely and possibly on time in a sequence worth ``target``, by the LP's bound."""
        part, spare = self.part, self._relaxed_value - target
        free = part.possibly & ~part.surely
        surely = part.surely | (free & (self.surplus > spare))
        return surely, surely | (part.possibly & (-self.surplus <= spare))

    def _target(self) -> int:
        """The value to ask HiGHS for. Near the bound, few jobs are free, and either answer comes quickly."""
        part = self.part
        return part.value + 1 if self._stuck_at == part.value else part.bound - (part.bound - part.value - 1) // 3

    def next_work(self) -> int:
        """About how much work the next step does before it branches, in the meter's units."""
        if self._start is not None:
            return 2_000_000 + 30_000 * self.problem.n
        self.part.surely, self.part.possibly = self._settled(self.part.value + 1)
        surely, possibly = self._settled(self._target())
        free = possibly & ~surely
        return 5_000_000 + (8000 + 200 * len(self.rows)) * sum(int(free[row.jobs].sum()) for row in self.rows)

    def step(self) -> None:
        """Solve the LP at first. After that run the ILP once, and allow it more nodes if it got nowhere."""
        root_work, started = self.next_work(), self.search.meter.work
        if (start := self._start) is not None:
            self._start, nodes = None, 0
            self.relax(start, 100)
            if not self.part.solved:
                self._build_up(self.surplus > 0)
        else:
            progress, nodes = self.search_once(self._nodes)
            if not progress:
                self._nodes = min(4 * self._nodes, 2**40)
                self._stuck_at = None if self._stuck_at == self.part.value else self.part.value
        self.work += root_work + nodes * root_work // 40 + self.search.meter.work - started

    def _build_up(self, first: Flags) -> None:
        """Offer a sequence that favours these jobs, and among equals those that the LP values most."""
        order = np.lexsort((-self.surplus, ~first))
        self._polish(build_up(self.problem, order[self.part.possibly[order]], self.search))

    def _polish(self, sequence: Ints | None) -> None:
        if sequence is not None:
            self.part.offer(sequence)
            self.part.offer(improve(self.problem, sequence, 5000 * self.problem.n, self.part.bound, self.search))

    def search_once(self, nodes: int) -> tuple[bool, int]:
        """Ask HiGHS for a better choice of jobs, and sequence it or cut it off.

        Returns whether ``nodes`` were enough to make progress, and how many were used.
        """
        part, target = self.part, self._target()
        model = Model(-self.problem.w // self._unit, *self._settled(target), integer=True)
        self._load(model, self.rows)

        def report(outcome: Outcome) -> None:
            if outcome.proven_bound is not None and self.search.remaining == 0:
                part.limit(max(target - 1, -outcome.proven_bound * self._unit))

        cutoff = -target // self._unit + 1
        outcome = model.solve(
            self.search, cutoff=cutoff, node_limit=nodes, report=report, objective_target=cutoff - 0.5, **_OPTIONS
        )
        self.search.stats["nodes"] += outcome.nodes
        if outcome.proven_bound is not None:
            part.limit(max(target - 1, -outcome.proven_bound * self._unit))
        if part.solved or outcome.x is None or outcome.objective > cutoff - 0.5:
            return part.bound < target, outcome.nodes
        return self._examine(outcome.x > 0.5, nodes), outcome.nodes

    def _examine(self, chosen: Flags, nodes: int) -> bool:
        part, problem = self.part, self.problem
        progress = bool(self.separate(chosen.astype(np.float64)))
        if not progress and int(problem.w @ chosen) > part.value:
            members, due = problem.limits(chosen)
            order, conflict = sequence_or_conflict(problem.r[members], problem.p[members], due, 10 * nodes, self.search)
            if order is not None:
                part.offer(members[order])
            elif conflict is not None:
                jobs = np.sort(members[conflict][chosen[members[conflict]]])
                self._add(jobs, np.ones(len(jobs), np.int64), len(jobs) - 1)
            progress = order is not None or conflict is not None
            self.misled |= order is None
        if int(problem.w @ chosen) > part.value:
            if (problem.deadline < NEVER).any():
                self._build_up(chosen)
            else:
                self._polish(repair(problem, chosen, self.search))
        elif self._unit > 1:
            # Rounded weights can flatter this choice. A better one needs a job from outside it.
            others = np.flatnonzero(~chosen)
            self._add(others, np.full(len(others), -1), -1)
            progress = True
        return progress
