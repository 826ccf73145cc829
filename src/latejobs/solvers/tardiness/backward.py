"""Chapter 6 of the thesis: branch and bound from the last job back, with four bounds on weighted tardiness."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from latejobs._core.tardiness.smith import reduced_bound
from latejobs.model.columns import Flags, Floats, Ints
from latejobs.solvers.tardiness.branching import branch
from latejobs.solvers.tardiness.precedence import Graph, emmons_graph
from latejobs.solvers.tardiness.problem import Problem
from latejobs.solvers.tardiness.relaxations import Part, fisher_bound, state_space_bound

_GOLDEN = (math.sqrt(5) - 1) / 2
_ROOT_ITERATIONS, _NODE_ITERATIONS = 100, 10
#: The most sets whose cost is remembered, and the bytes of each beside its bits.
_MOST_SETS, _SET_BYTES = 2**20, 200


class Node(NamedTuple):
    bound: int
    #: The jobs at the end of the sequence, also as bits, and their cost.
    after: tuple[int, ...]
    placed: int
    spent: int
    #: The other jobs, their total duration, and for each job the work among them that must follow it.
    left: Flags
    time: int
    following: Ints
    multipliers: Floats


class Bound:
    """The linear bound (§6.4.1), and the form of the others."""

    def __init__(self, graph: Graph) -> None:
        self.graph, self.problem = graph, graph.problem
        self._guide = (self.problem.upper, self.problem.best)

    def root(self) -> Node:
        problem, left = self.problem, np.ones(self.problem.n, np.bool_)
        return self.bounded(
            Node(problem.offset, (), 0, 0, left, problem.costs.horizon, self.graph.following, np.empty(0))
        )

    def bounded(self, node: Node) -> Node:
        """The node with its own bound and multipliers, in place of its parent's."""
        return self._with(node, self._reduced(node, 0))

    def _with(self, node: Node, bound: float) -> Node:
        return Node(max(node.bound, self.problem.rounded(bound, node.spent)), *node[1:])

    def _reduced(self, node: Node, alpha: float) -> float:
        if self._guide[0] != self.problem.upper:
            self._guide = (self.problem.upper, self.problem.best)
        return reduced_bound(self.problem.costs, self._guide[1], node.left, alpha)

    def _part(self, node: Node) -> tuple[Part, int]:
        """The jobs that are left, with their windows, and the iterations that the node gets."""
        jobs = self.graph.order[node.left[self.graph.order]]
        part = Part(jobs, 0, (), node.after, node.spent, self.graph.earliest[jobs], node.time - node.following[jobs])
        return part, _NODE_ITERATIONS if node.after else _ROOT_ITERATIONS


class ExponentialBound(Bound):
    """§6.4.2, with §6.4.3's rule for the exponent."""

    alpha = 0.0

    def bounded(self, node: Node) -> Node:
        if node.after:
            return self._with(node, self._reduced(node, self.alpha))
        bound, best = golden_section(lambda alpha: self._reduced(node, alpha), 20)
        costs = self.problem.costs
        work = costs.horizon * costs.step
        mix = 5 * (int(costs.d.max()) - int(costs.d.min())) / work - float(costs.d.mean()) / work + 1
        self.alpha = max(1e-30, best * (1000 if best < 1e-4 else 6 / (mix - 1) if mix > 1.5 else 12))
        return self._with(node, bound)


class LagrangeanBound(Bound):
    """§6.5: Fisher's bound, with windows and a forest of precedences."""

    def bounded(self, node: Node) -> Node:
        part, iterations = self._part(node)
        with self.problem.search.holding(8 * node.time):
            multipliers = node.multipliers[: node.time].copy() if node.after else np.zeros(node.time)
            successors = self.graph.successors_on_longest_paths(part.jobs)
            bound = fisher_bound(self.problem, part, multipliers, iterations, successors)
        return self._with(node._replace(multipliers=multipliers), bound)


class StateSpaceBound(Bound):
    """§6.6: the state-space relaxation, with windows and penalties."""

    def bounded(self, node: Node) -> Node:
        part, iterations = self._part(node)
        multipliers = node.multipliers.copy() if node.after else np.zeros(self.problem.n)
        penalties = multipliers[part.jobs]
        bound = state_space_bound(self.problem, part, penalties, iterations)
        multipliers[part.jobs] = penalties
        return self._with(node._replace(multipliers=multipliers), bound)


def golden_section(function: Callable[[float], float], iterations: int) -> tuple[float, float]:
    """The highest value found between 0 and 1, and where. Ties go towards 0."""
    low, high = 0.0, 1.0
    left, right = ((function(x), x) for x in (1 - _GOLDEN, _GOLDEN))
    for _ in range(iterations):
        if left[0] >= right[0]:
            high, right = right[1], left
            left = function(x := high - _GOLDEN * (high - low)), x
        else:
            low, left = left[1], right
            right = function(x := low + _GOLDEN * (high - low)), x
    return left if left[0] >= right[0] else right


def branch_backwards(problem: Problem, kind: type[Bound]) -> None:
    """§6.7."""
    costs, search = problem.costs, problem.search
    least_spent: dict[int, int] = {}

    def candidates(node: Node) -> list[int]:
        last = problem.n - 1 - int(node.left[::-1].argmax())
        if costs.d[last] >= node.time * costs.step:
            return [last]  # Elmaghraby's lemma
        free: list[int] = np.flatnonzero(node.left & (node.following == 0)).tolist()
        return free

    def expand(node: Node) -> Iterator[Node]:
        for job in candidates(node):
            search.check()
            if node.after and costs.exchange_is_better(job, node.after[0], node.time + int(costs.p[node.after[0]])):
                continue
            after, placed, spent = (job, *node.after), node.placed | 1 << job, node.spent + costs.at(job, node.time)
            # An equal cost prunes nothing, since the rule for ties might prefer this way to the set.
            if spent > least_spent.get(placed, spent):
                continue
            if len(least_spent) < room or placed in least_spent:
                least_spent[placed] = spent
            if len(after) == problem.n:
                problem.offer(np.array(after))
                continue
            left, p = node.left.copy(), int(costs.p[job])
            left[job] = False
            following = node.following - p * graph.precedes[:, job]
            yield bound.bounded(
                Node(node.bound, after, placed, spent, left, node.time - p, following, node.multipliers)
            )

    with emmons_graph(problem) as graph:
        graph.offer_heuristics()
        bound = kind(graph)
        root = bound.root()
        set_size = _SET_BYTES + problem.n // 7
        room = min(_MOST_SETS, search.free_memory // (2 * set_size))
        with search.holding(room * set_size):
            node_size = 700 + 17 * problem.n + root.multipliers.nbytes
            branch(root, expand, search, node_size)
