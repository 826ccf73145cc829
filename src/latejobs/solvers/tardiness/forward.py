"""Chapter 5 of the thesis: branch and bound from the first job on, for any cost of completion time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from latejobs.model.columns import Floats
from latejobs.solvers.tardiness.branching import branch
from latejobs.solvers.tardiness.problem import Problem
from latejobs.solvers.tardiness.relaxations import ModifierRule, Part, state_space_bound


class _Node(NamedTuple):
    bound: int
    part: Part
    penalties: Floats


def offer_greedy(problem: Problem) -> None:
    """§5.3.4: each place in turn goes to the job that costs least there."""
    costs, time, sequence = problem.costs, 0, []
    left = np.arange(problem.n)
    while len(left):
        problem.search.check()
        place = int(np.argmin(problem.costs_at(left, time + costs.p[left])))
        sequence.append(left[place])
        time += int(costs.p[left[place]])
        left = np.delete(left, place)
    problem.offer(np.array(sequence))


def branch_forwards(problem: Problem, rule: ModifierRule | None = None) -> None:
    """§5.6. A node gets 10 penalty iterations, or with a rule for modifiers, 5 and then 2 of that rule."""
    costs, search = problem.costs, problem.search

    def expand(node: _Node) -> Iterator[_Node]:
        parent = node.part
        for place, job in enumerate(parent.jobs.tolist()):
            search.check()
            end = parent.start + int(costs.p[job])
            if parent.before and costs.exchange_is_better(parent.before[-1], job, end):
                continue
            part = Part(
                np.delete(parent.jobs, place), end, (*parent.before, job), (), parent.spent + costs.at(job, end)
            )
            if not len(part.jobs):
                problem.offer(np.array(part.before))
                continue
            penalties = np.delete(node.penalties, place)
            if rule is None:
                bound = state_space_bound(problem, part, penalties, 10)
            else:
                bound = state_space_bound(problem, part, penalties, 5, 2, rule)
            yield _Node(max(node.bound, problem.rounded(bound, part.spent)), part, penalties)

    offer_greedy(problem)
    whole, first = Part(np.arange(problem.n)), np.zeros(problem.n)
    root = _Node(problem.rounded(state_space_bound(problem, whole, first, 100, 30)), whole, first)
    branch(root, expand, search, 500 + 24 * problem.n)
