"""The one door to HiGHS: linear and integer programmes that obey a ``Budget``.

HiGHS can run far past its own time limit, so it never runs on the caller's thread. The caller waits, checks the
budget, and leaves when that says so. HiGHS keeps one task scheduler for each thread, so a thread of our own also
keeps our setting of one worker apart from the settings of other users in the process.
"""

import math
import threading
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from latejobs.solvers.budget import Budget

Floats = NDArray[np.float64]

# HiGHS takes a value within 1e-6 of a whole number as whole, so a coefficient of 10^6 can hide a unit. Its
# comparisons allow 1e-9, which sums must keep well above their rounding error.
_LARGEST_TRUSTED_COEFFICIENT = 10**5
_LARGEST_TRUSTED_TOTAL = 10**9
_BOUND_MARGIN = 0.01
# HiGHS does not report its memory, so it is estimated.
_BYTES_AT_LEAST = 2**20
_BYTES_PER_ENTRY = 400
_BYTES_PER_LINE = 2000
_BYTES_PER_NODE = 200
_SECONDS_BETWEEN_CHECKS = 0.02
_OPTIONS = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}


class Outcome(NamedTuple):
    """What HiGHS has found. Round ``x`` and check it in integers before using it."""

    #: "infeasible" includes "nothing below the cutoff". "unfinished" is a run in progress, a node limit or a failure.
    status: Literal["optimal", "infeasible", "unfinished"] = "unfinished"
    x: Floats | None = None
    objective: float = math.inf
    #: HiGHS's own lower bound, at most the cutoff. It is ``inf`` if there is neither a solution nor a cutoff.
    bound: float = -math.inf
    #: Whether the model's numbers are small enough for ``status`` and ``bound`` to be right to one unit.
    trusted: bool = False
    nodes: int = 0
    #: Of a solved LP: cost - duals @ rows are the reduced costs, so a tight upper limit has a dual of 0 or less.
    duals: Floats | None = None

    @property
    def proven_bound(self) -> int | None:
        """The bound on a whole-numbered objective, or None if there is no finite one to trust."""
        return math.ceil(self.bound - _BOUND_MARGIN) if self.trusted and math.isfinite(self.bound) else None


class Model:
    """Minimise ``cost @ x`` with ``lower <= x <= upper`` and the rows added. One thread at a time may use a model.

    ``integer`` is one flag, or one for each variable.
    """

    def __init__(
        self, cost: ArrayLike, lower: ArrayLike = 0, upper: ArrayLike = 1, *, integer: ArrayLike = False
    ) -> None:
        self._cost = np.array(cost, np.float64)
        self._integer = np.broadcast_to(np.asarray(integer, np.bool_), len(self._cost)).copy()
        self._rows: list[tuple[Any, ...]] = []
        self._largest_coefficient = _largest(self._cost)
        self._largest_limit = 0.0
        self._entries = self.row_count = 0
        # The HiGHS object of the last finished run, and how many batches of rows it has.
        self._warm: tuple[Any, int] | None = None
        self.set_bounds(lower, upper)

    def set_bounds(self, lower: ArrayLike, upper: ArrayLike) -> None:
        """Replace the bounds of all variables."""
        self._lower, self._upper = _filled(lower, len(self._cost)), _filled(upper, len(self._cost))

    def add_rows(
        self,
        starts: ArrayLike,
        columns: ArrayLike,
        values: ArrayLike,
        lower: ArrayLike = -math.inf,
        upper: ArrayLike = math.inf,
    ) -> None:
        """Add rows in CSR form: row k has the entries from ``starts[k]`` up to ``starts[k + 1]``."""
        first, index = np.array(starts, np.int32), np.array(columns, np.int32)
        if not len(first) or first[0] != 0 or first[-1] != len(index) or (np.diff(first) < 0).any():
            raise ValueError("starts must rise from 0 to the number of entries")
        if len(index) and not 0 <= index.min() <= index.max() < len(self._cost):
            raise ValueError("a row names a variable that the model lacks")
        count = len(first) - 1
        value, least, most = _filled(values, len(index)), _filled(lower, count), _filled(upper, count)
        self._rows.append((count, least, most, len(index), first[:-1], index, value))
        self._largest_coefficient = max(self._largest_coefficient, _largest(value))
        self._largest_limit = max(self._largest_limit, _largest(least), _largest(most))
        self._entries += len(index)
        self.row_count += count

    def add_dense_rows(self, matrix: ArrayLike, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf) -> None:
        """Add the rows of a two-dimensional array."""
        dense = np.asarray(matrix)
        row, column = np.nonzero(dense)
        self.add_rows(np.searchsorted(row, np.arange(len(dense) + 1)), column, dense[row, column], lower, upper)

    @property
    def trusted(self) -> bool:
        """Whether HiGHS's tolerances are too small to hide one unit of this model, if its data are whole numbers."""
        totals = (self._largest_limit, _largest(self._lower), _largest(self._upper), np.abs(self._cost).sum())
        return bool(self._largest_coefficient <= _LARGEST_TRUSTED_COEFFICIENT and max(totals) <= _LARGEST_TRUSTED_TOTAL)

    def solve(
        self,
        budget: Budget,
        *,
        start: ArrayLike | None = None,
        cutoff: int | None = None,
        node_limit: int | None = None,
        report: Callable[[Outcome], object] | None = None,
        **options: bool | int | float | str,
    ) -> Outcome:
        """Run HiGHS with zero gap. An LP starts from the basis of the previous run.

        An ILP may have a ``start`` solution, and a ``cutoff``: only objectives of ``cutoff - 1`` or less then matter.
        ``report`` gets each better solution or bound on the caller's thread, and the last state before this returns
        or raises, as it does at any limit or Ctrl-C. Further keywords are options of HiGHS.
        """
        budget.check()
        lines = self.row_count + len(self._cost)
        with budget.holding(_BYTES_AT_LEAST + _BYTES_PER_ENTRY * self._entries + _BYTES_PER_LINE * lines):
            settings = {**_OPTIONS, "objective_bound": math.inf, "mip_max_nodes": 2**31 - 1, **options}
            if cutoff is not None and self._integer.any():
                settings["objective_bound"] = cutoff - 0.5
            if node_limit is not None:
                settings["mip_max_nodes"] = min(node_limit, 2**31 - 1)
            run = _Run(self, settings, start, cutoff, budget.remaining)
            outcome = run.watch(budget, report)
        self._warm = (run.highs, len(self._rows))
        return outcome


class _Run:
    """One run of HiGHS on its own thread. It takes the model's HiGHS object, so an abandoned run shares nothing."""

    def __init__(
        self, model: Model, settings: dict[str, Any], start: ArrayLike | None, cutoff: int | None, seconds: float
    ) -> None:
        self.highs: Any
        self.highs, loaded = model._warm or (None, 0)
        model._warm = None
        self._cost, self._lower, self._upper, self._integer = model._cost, model._lower, model._upper, model._integer
        self._rows = model._rows[loaded:]
        self._settings = settings
        self._start = None if start is None else _filled(start, len(self._cost))
        self._cutoff = math.inf if cutoff is None or not self._integer.any() else float(cutoff)
        self._seconds = seconds
        self._latest = Outcome(trusted=model.trusted)
        self._error: BaseException | None = None
        self._abandoned = False
        self._finished = threading.Event()

    def watch(self, budget: Budget, report: Callable[[Outcome], object] | None) -> Outcome:
        shown = self._latest
        try:
            # Not a daemon: a thread that comes back from C++ into a dead interpreter aborts the process.
            threading.Thread(target=self._work, name="latejobs-highs", daemon=False).start()
            while not self._finished.wait(_SECONDS_BETWEEN_CHECKS):
                latest = self._latest
                if report is not None and (latest.x is not shown.x or latest.bound > shown.bound):
                    report(shown := latest)
                with budget.holding(_BYTES_PER_NODE * latest.nodes):
                    budget.check()
        finally:
            self._abandoned = True
            if report is not None:
                report(self._latest)
        if self._error is not None:
            raise self._error
        if self._latest.status == "unfinished":
            budget.check()
        return self._latest

    def _work(self) -> None:
        try:
            import highspy

            if self._load(highspy) and not self._abandoned:
                kinds = highspy.cb.HighsCallbackType
                wanted = [kinds.kCallbackSimplexInterrupt, kinds.kCallbackIpmInterrupt]
                if self._integer.any():
                    wanted = [kinds.kCallbackMipInterrupt, kinds.kCallbackMipImprovingSolution]
                self._improving = int(kinds.kCallbackMipImprovingSolution)
                self._branching = int(kinds.kCallbackMipInterrupt)
                self.highs.setCallback(self._hear, None)
                for kind in wanted:
                    self.highs.startCallback(kind)
                try:
                    self.highs.run()
                finally:
                    self.highs.setCallback(None, None)  # the collector cannot see a cycle through C++
                self._read(highspy)
            else:
                self.highs = None
        except BaseException as error:
            self._error = error
        finally:
            self._finished.set()

    def _load(self, highspy: Any) -> bool:
        """Hand over the model. False if HiGHS refuses it, as it does for huge coefficients."""
        n = len(self._cost)
        every = np.arange(n, dtype=np.int32)
        fresh = self.highs is None
        highs = self.highs = highspy._core._Highs() if fresh else self.highs
        # Its clock adds up over runs. The limit is a second line of defence, so it comes a little after ours.
        for name, value in {**self._settings, "time_limit": highs.getRunTime() + self._seconds + 0.05}.items():
            if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
                raise ValueError(f"HiGHS refuses the option {name}={value!r}")
        if fresh:
            answers = [highs.addVars(n, self._lower, self._upper), highs.changeColsCost(n, every, self._cost)]
            if self._integer.any():
                answers.append(highs.changeColsIntegrality(n, every, self._integer.astype(np.uint8)))
        else:
            answers = [highs.changeColsBounds(n, every, self._lower, self._upper)]
        answers += [highs.addRows(*rows) for rows in self._rows]
        if highspy.HighsStatus.kError in answers:
            return False
        if self._start is not None:
            highs.setSolution(n, every, self._start)
        return True

    def _hear(self, kind: int, _message: str, found: Any, reply: Any, _data: object) -> None:
        if kind == self._improving:
            self._latest = self._latest._replace(
                x=np.array(found.mip_solution), objective=found.objective_function_value
            )
            return
        if kind == self._branching:
            bound = min(found.mip_dual_bound, self._cutoff)
            if math.isfinite(found.mip_dual_bound) and (
                bound > self._latest.bound or found.mip_node_count > self._latest.nodes
            ):
                self._latest = self._latest._replace(bound=bound, nodes=found.mip_node_count)
        reply.user_interrupt = self._abandoned

    def _read(self, highspy: Any) -> None:
        statuses, status, info = highspy.HighsModelStatus, self.highs.getModelStatus(), self.highs.getInfo()
        solution, integer = self.highs.getSolution(), self._integer.any()
        outcome = self._latest._replace(nodes=max(0, info.mip_node_count))
        if status == statuses.kMemoryLimit:
            raise MemoryError("HiGHS ran out of memory")
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            outcome = outcome._replace(x=np.array(solution.col_value), objective=info.objective_function_value)
        if status == statuses.kInfeasible or (status == statuses.kOptimal and outcome.objective > self._cutoff - 0.5):
            outcome = outcome._replace(status="infeasible", bound=self._cutoff)
        elif status == statuses.kOptimal and outcome.x is not None:
            duals = None if integer else np.array(solution.row_dual)
            outcome = outcome._replace(status="optimal", bound=outcome.objective, duals=duals)
        elif status == statuses.kSolutionLimit and math.isfinite(info.mip_dual_bound):
            outcome = outcome._replace(bound=min(info.mip_dual_bound, self._cutoff))
        self._latest = outcome


def _filled(values: ArrayLike, count: int) -> Floats:
    return np.array(np.broadcast_to(values, count), np.float64)


def _largest(values: Floats) -> float:
    return float(np.abs(values[np.isfinite(values)]).max(initial=0))
