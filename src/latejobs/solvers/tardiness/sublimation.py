"""Successive sublimation (Ibaraki & Nakamura 1994; Tanaka, Fujikuma & Araki 2009), for positive durations.

The best sequence is a path in a small relaxed graph. Penalties raise the length of its shortest path, the bound
removes nodes and arcs, and the graph is refined until the shortest path is a sequence or no path is left.
"""

import math

import numpy as np

from latejobs._core.tardiness.network import Network
from latejobs._core.tardiness.refine import refine
from latejobs._core.tardiness.relaxation import Relaxation
from latejobs._core.tardiness.runs import drop_dominated
from latejobs._core.tardiness.timeline import Timeline
from latejobs._core.tardiness.windows import Windows
from latejobs.model.columns import Flags, Floats, Ints
from latejobs.solvers.tardiness.ascent import Ascent
from latejobs.solvers.tardiness.local_search import descend_from_ends
from latejobs.solvers.tardiness.problem import Problem

#: A stage goes on while a batch of subgradient steps leaves less than this share of the gap.
_TIMELINE_STEPS, _TIMELINE_STALL = 15, 0.9
_NETWORK_STEPS, _NETWORK_STALL = 25, 0.93
_REFINED_STEPS = 25
_FIRST_SCALE = 0.2
#: Jobs in a dominated run, jobs added to the state at once, and such additions between two searches for runs.
_RUN = 4
_JOBS_AT_ONCE = 8
_REFINEMENTS_BETWEEN_RUNS = 4
#: Dynasearch starts from a relaxed path whenever the paths have had this many times its work.
_PATHS_PER_DESCENT = 8
_DESCENT_SPAN = 30
#: A network with more arcs is first searched under a lower, tentative ceiling.
_TENTATIVE_ARCS = 1_000_000


class Sublimation:
    """``run`` proves the optimum, or raises ``MemoryError``."""

    def __init__(self, problem: Problem, penalties: Floats) -> None:
        self.problem = problem
        self.search = problem.search
        self.penalties = penalties
        #: The length of the shortest path under these penalties.
        self.bound = -math.inf
        self.windows = Windows(problem.costs, self.search.meter)
        #: While set, only sequences up to this cost are sought. The windows are then left alone.
        self.tentative: int | None = None
        self._metric = problem.costs.p.astype(np.float64)
        self._descent_credit = 0

    @property
    def ceiling(self) -> int:
        """The graph holds the best sequence if that costs this much or less."""
        return self.problem.upper - 1 if self.tentative is None else min(self.tentative, self.problem.upper - 1)

    @property
    def gap(self) -> float:
        return self.ceiling + 1 - self.bound

    def run(self) -> None:
        self.windows.tighten()
        timeline = Timeline(self.windows)
        self._raise_timeline(timeline)
        network = timeline.network(self.penalties, self.ceiling)
        del timeline
        self._raise_network(network)
        while network.arcs > _TENTATIVE_ARCS and self.gap > 2:
            kept, upper = (self.penalties, self.bound), self.problem.upper
            self.tentative = (self.problem.lower + self.problem.upper) // 2
            self._close(network.prune(self.penalties, self.ceiling, copy=True))
            self.tentative = None
            self.penalties, self.bound = kept
            self._reduce(network)
            if self.problem.upper == upper or self.problem.upper - self.problem.lower < self.gap / 3:
                break
        self._close(network)

    def _raise_timeline(self, timeline: Timeline) -> None:
        ascent = Ascent(self.penalties, _FIRST_SCALE)
        self._ascend(timeline, ascent, 1)
        while True:
            gap = self.gap
            self._reduce(timeline)
            self._ascend(timeline, ascent, _TIMELINE_STEPS)
            descend_from_ends(self.problem, timeline.shortest(self.penalties)[2])
            if self.gap >= _TIMELINE_STALL * gap:
                break
        self._reduce(timeline)
        timeline.prune(self.penalties, self.ceiling)

    def _raise_network(self, network: Network) -> None:
        ascent = Ascent(self.penalties, _FIRST_SCALE)
        stalls = 0
        while stalls < 2:
            gap = self.gap
            self._reduce(network)
            self._ascend(network, ascent, _NETWORK_STEPS)
            stalls = stalls + 1 if self.gap >= _NETWORK_STALL * gap else 0
            if stalls == 1:
                drop_dominated(network, self.penalties, self.ceiling, _RUN)
        self._reduce(network)
        network.prune(self.penalties, self.ceiling)

    def _close(self, network: Network) -> None:
        """Add jobs to the state until no sequence up to the ceiling is left. The network is used up."""
        stats = self.search.stats
        free = np.ones(self.problem.n, np.bool_)
        while free.any():
            self._ascend(network, Ascent(self.penalties, _FIRST_SCALE / 2), _REFINED_STEPS)
            if self.bound > self.ceiling:
                return
            jobs = self._choose(network, free)
            free[jobs] = False
            refined = refine(network, jobs, self.penalties, self.ceiling)
            network.prune(self.penalties, -1e300)  # frees its memory, whoever else still refers to it
            network = refined.prune(self.penalties, self.ceiling)
            stats["refinements"] = stats.get("refinements", 0) + 1
            if stats["refinements"] % _REFINEMENTS_BETWEEN_RUNS == 0:
                drop_dominated(network, self.penalties, self.ceiling, _RUN)
                network.prune(self.penalties, self.ceiling)
        # Every path is now a sequence. Only costs too large for a double to tell apart come this far.
        if (ends := network.cheapest()) is not None:
            self.problem.offer_ends(ends)
        self.problem.raise_bound(self.ceiling + 1)

    def _choose(self, network: Network, free: Flags) -> Ints:
        """Jobs that the shortest path omits or repeats. Those with few nodes split the network least."""
        wrong = network.shortest(self.penalties)[1] != 1
        candidates = np.flatnonzero(wrong if wrong.any() else free)
        return candidates[np.argsort(network.extents()[0][candidates], kind="stable")[:_JOBS_AT_ONCE]]

    def _ascend(self, graph: Relaxation, ascent: Ascent, steps: int) -> None:
        problem, meter = self.problem, self.search.meter
        self.search.stats["states"] = max(self.search.stats["states"], graph.nodes)
        for _ in range(steps):
            started = meter.work
            bound, visits, ends = graph.shortest(ascent.point)
            excess = (visits - 1).astype(np.float64)
            if not excess.any():
                problem.offer_ends(ends)
            problem.raise_bound(min(bound, self.ceiling + 1))
            self.search.check()
            if bound > self.ceiling or ascent.step(bound, problem.upper, excess, excess * self._metric):
                self.bound, self.penalties = bound, ascent.best
            if bound > self.ceiling or not excess.any():
                return
            if isinstance(graph, Network):
                self._descent_credit += meter.work - started
                if self._descent_credit > 0:
                    started = meter.work
                    descend_from_ends(problem, ends, _DESCENT_SPAN)
                    self._descent_credit -= _PATHS_PER_DESCENT * (meter.work - started)

    def _reduce(self, graph: Timeline | Network) -> None:
        """Prune by the bound, and propagate the windows that are left."""
        self.search.check()
        graph.prune(self.penalties, self.ceiling)
        counts, earliest, latest = graph.extents()
        if not counts.all() or not self.windows.tighten(earliest, latest):
            self.search.prove()
        self.search.check()
