"""Each reduction keeps the best sequence, and each does remove something."""

import itertools

import numpy as np
import pytest

import latejobs
from latejobs import generate
from latejobs._core.tardiness.costs import Costs
from latejobs._core.tardiness.dynasearch import improve
from latejobs._core.tardiness.prices import Prices
from latejobs._core.tardiness.refine import refine
from latejobs._core.tardiness.runs import drop_dominated
from latejobs._core.tardiness.timeline import Timeline
from latejobs._core.tardiness.tree import Tree
from latejobs._core.tardiness.windows import Windows
from latejobs.solvers.search import Search
from latejobs.solvers.tardiness.precedence import Graph
from latejobs.solvers.tardiness.problem import by_due_date
from tests.tardiness.oracles import awkward_tardiness_jobs, best_sequence, job_cost, sequence_cost

OBJECTIVES = ("tardiness", "earliness_tardiness")


def problems(objective, count, sizes=(2, 4, 10, 30), positive=True):
    """(problem, the oracle's cost function, optimum, best sequence), in the problem's own numbering."""
    for seed in range(count):
        p, d, w, h = awkward_tardiness_jobs(seed, sizes=sizes)
        jobs = latejobs.Instance([max(x, positive) for x in p], d, w, earliness_weight=h).scaled(objective)
        if (problem := by_due_date(jobs, Search())) is not None:
            costs = problem.costs
            cost = job_cost(costs.d.tolist(), costs.w.tolist(), costs.h.tolist())
            optimum, best = best_sequence((costs.p * costs.step).tolist(), cost)
            yield problem, cost, optimum, np.array(best)


def test_emmons_graph_holds_in_the_best_sequence():
    arcs = 0
    for problem, _, _, best in problems("tardiness", 500, sizes=(2, 4, 10, 10**6)):
        precedes = Graph(problem).precedes
        assert not np.tril(precedes[np.ix_(best, best)]).any()
        assert not (precedes @ precedes & ~precedes).any()
        arcs += precedes.sum()
    assert arcs > 1000


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_every_reduction_of_the_network_keeps_the_best_sequence(objective):
    rng = np.random.default_rng(0)
    for problem, _, optimum, best in problems(objective, 400):
        penalties = rng.normal(size=problem.n) * optimum / problem.n * rng.integers(2)
        windows = Windows(problem.costs)
        assert windows.tighten()
        timeline = Timeline(windows)
        assert timeline.shortest(penalties)[0] <= optimum
        timeline.prune(penalties, optimum)
        assert windows.tighten(*timeline.extents()[1:])
        assert windows.admits(best)
        network = timeline.network(penalties, optimum)
        for jobs in np.array_split(rng.permutation(problem.n), 3):
            drop_dominated(network, penalties, optimum, rng.integers(3, 7))
            network = refine(network.prune(penalties, optimum, copy=True), jobs, penalties, optimum)
            bound, visits, _ = network.shortest(penalties)
            assert bound <= optimum
            assert (visits[jobs] == 1).all()
        assert problem.costs.total(np.argsort(network.cheapest())) == optimum


def test_each_reduction_shrinks_the_graph():
    jobs = generate.weighted_tardiness(30, seed=1)
    costs = by_due_date(jobs.scaled("tardiness"), Search()).costs
    windows, zeros = Windows(costs), np.zeros(costs.n)
    everything = Timeline(windows).nodes
    assert windows.tighten() < 0.8 * everything
    timeline = Timeline(windows)
    network = timeline.network(zeros, 1e9)
    assert network.shortest(zeros)[0] > timeline.shortest(zeros)[0]
    sizes = [network.arcs]
    for size in (3, 4):
        drop_dominated(network, zeros, 1e9, size)
        sizes.append(network.arcs)
    sizes.append(network.prune(zeros, network.shortest(zeros)[0] + 1).arcs)
    assert sizes == sorted(set(sizes), reverse=True)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_priced_costs_are_least_over_all_times(objective):
    rng = np.random.default_rng(1)
    for problem, cost, optimum, _ in problems(objective, 200, positive=False):
        costs = problem.costs
        prices = Prices(costs, rng.integers(1, 12))
        levels = rng.normal(size=prices.buckets) * optimum / (costs.horizon + 1)
        bound, excess, values, ends = prices.evaluate(levels)
        paid = np.append(0, np.cumsum(np.repeat(levels, prices.width)))
        load = np.zeros(prices.buckets * prices.width)
        load[: costs.horizon] = -1
        for job, p in enumerate(costs.p.tolist()):
            least = min(cost(job, t * costs.step) + paid[t] - paid[t - p] for t in range(p, costs.horizon + 1))
            assert values[job] == pytest.approx(least, abs=1e-9 * (optimum + 1))
            load[ends[job] - p : ends[job]] += 1
        assert excess.tolist() == load.reshape(-1, prices.width).sum(axis=1).tolist()
        assert bound <= optimum


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_tree_reaches_the_optimum_under_any_prices_and_across_pauses(objective):
    rng = np.random.default_rng(2)
    for problem, _, optimum, _ in problems(objective, 300, sizes=(2, 10, 2**40), positive=False):
        prices = Prices(problem.costs, rng.integers(1, 40))
        prices.evaluate(np.cumsum(rng.normal(size=prices.buckets)) * optimum / (9 * problem.costs.horizon + 1))
        tree, sequence, found = Tree(prices), np.empty(problem.n, np.int64), False
        while not (found or tree.finished):
            found = tree.resume(optimum, 50, sequence)
        assert found
        assert problem.costs.total(sequence) == optimum


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_no_swap_or_insertion_improves_what_dynasearch_leaves(objective):
    for problem, cost, _, _ in problems(objective, 200, sizes=(4, 30, 2**40), positive=False):
        sequence, p = np.arange(problem.n)[::-1].copy(), (problem.costs.p * problem.costs.step).tolist()
        value = improve(problem.costs, sequence, problem.n)
        assert value == sequence_cost(p, cost, sequence.tolist())
        for i, j in itertools.permutations(range(problem.n), 2):
            swapped, moved = sequence.tolist(), sequence.tolist()
            swapped[i], swapped[j] = swapped[j], swapped[i]
            moved.insert(j, moved.pop(i))
            assert value <= min(sequence_cost(p, cost, swapped), sequence_cost(p, cost, moved))


@pytest.mark.parametrize("sequence", [[0], [0, 0], [0, 2], [-1, 0]])
def test_kernels_refuse_what_is_not_a_sequence(sequence):
    with pytest.raises(ValueError, match="every job once"):
        improve(Costs(np.array([1, 2])), np.array(sequence), 2)
