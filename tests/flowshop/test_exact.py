"""Every exact method, bound and pruning rule agrees with enumeration."""

import itertools

import numpy as np
import pytest

from latejobs import flowshop, generate
from latejobs._core.flowshop.anneal import anneal
from latejobs._core.flowshop.beam import Beam
from latejobs._core.flowshop.lagrange import ascend
from latejobs._core.flowshop.thesis import Tree
from latejobs._core.meter import Meter
from latejobs.flowshop.reduction import reduce
from latejobs.flowshop.shop import Shop
from tests.flowshop import oracles


@pytest.fixture(scope="module")
def cases():
    return [(data, oracles.optimum(*data)) for data in map(oracles.awkward, range(500))]


def arrays(data):
    return [np.array(values, np.int64) for values in data]


def test_taking_jobs_as_they_arrive_is_best_for_the_second_machine():
    for seed in range(60):
        data = oracles.awkward(seed, 4)
        assert oracles.optimum(*data) == oracles.optimum_of_all_pairs(*data)


@pytest.mark.parametrize("method", ["auto", "algorithm-1", "algorithm-2"])
def test_exact_methods_prove_the_optimum(cases, method):
    for data, optimum in cases:
        jobs = flowshop.Instance(*data)
        result = flowshop.solve(jobs, method=method)
        flowshop.verify(jobs, result)
        assert (result.status, result.objective) == ("optimal", optimum), data
        assert oracles.makespan(*data, result.first_sequence, result.second_sequence) == optimum


def test_the_beam_search_alone_reaches_the_optimum_and_refutes_one_less(cases):
    # The heuristics find most small optima first, which would hide a rule that prunes too much.
    for number, (data, optimum) in enumerate(cases):
        if optimum:
            weights = np.random.default_rng(number).random(len(data[0]))
            order = Beam(*arrays(data), weights, optimum, Meter()).run(10**6)
            assert oracles.makespans(*data, order[None]) == optimum
            beam = Beam(*arrays(data), weights, optimum - 1, Meter())
            assert beam.run(10**6) is None
            assert beam.complete


def test_no_rule_prunes_a_planted_schedule_of_more_jobs_than_enumeration_reaches():
    for seed in range(300):
        data, target = oracles.planted(seed)
        weights = np.random.default_rng(seed).random(len(data[0]))
        order = Beam(*arrays(data), weights, target, Meter()).run(10**6)
        assert order is not None, data
        assert oracles.makespans(*data, order[None]) <= target


def test_the_reduction_keeps_the_answer_and_its_jobs_fit_after_any_schedule_of_the_core(cases):
    shortened = 0
    for data, optimum in cases[:300]:
        shop = Shop(*arrays(data))
        for target in (optimum - 1, optimum) if optimum else ():
            core, horizon, last = reduce(shop, np.argsort(shop.lag), target)
            assert sorted([*core, *last]) == list(range(shop.n))
            if len(last):
                shortened += horizon < target
                orders = np.array(list(itertools.permutations(core)), np.int64)
                fitting = orders[oracles.makespans(*data, orders) <= horizon]
                assert bool(len(fitting)) == (target == optimum), data
                whole = np.hstack((fitting, np.tile(last, (len(fitting), 1))))
                assert (oracles.makespans(*data, whole) <= target).all()
    assert shortened > 100


def test_a_narrow_beam_that_misses_a_schedule_claims_no_proof(cases):
    missed = [
        beam
        for data, optimum in cases
        if optimum and (beam := Beam(*arrays(data), np.ones(len(data[0])), optimum, Meter())).run(1) is None
    ]
    assert missed
    assert not any(beam.complete for beam in missed)


def test_the_beam_search_handles_more_jobs_than_a_word_has_bits():
    jobs = generate.flow_shop(130, largest_lag=300, seed=1)
    data = jobs.first_time, jobs.lag, jobs.second_time
    target = flowshop.solve(jobs, method="heuristic-h").objective + 50
    order = Beam(*data, np.ones(130), target, Meter()).run(3)
    assert sorted(order) == list(range(130))
    assert oracles.makespans(*data, order[None]) <= target


def test_bounds_are_valid_and_each_is_often_tight(cases):
    bounds = [getattr(flowshop.bounds, name) for name in flowshop.bounds.__all__]
    bounds.append(lambda jobs: flowshop.bounds.two_machine(jobs, subset=False))
    for bound in bounds:
        slack = [optimum - bound(flowshop.Instance(*data)) for data, optimum in cases]
        assert min(slack) == 0
        assert slack.count(0) > 50


def test_the_ascent_gives_a_valid_bound(cases):
    for data, optimum in cases:
        if optimum:
            bound = np.zeros(1)
            ascend(*arrays(data), optimum, np.ones(len(data[0])), bound, 200, Meter())
            assert 0.5 * optimum <= bound.item() <= optimum


def test_node_bounds_and_dominance_hold_for_every_prefix():
    dominated = 0
    for seed in range(60):
        data = oracles.awkward(seed, 6)
        if (n := len(data[0])) < 4:
            continue
        tree = Tree(*arrays(data), Meter())
        promising, multipliers = tree.promising_jobs(), np.random.default_rng(seed).random(n)
        for prefix in itertools.permutations(range(n), 3):
            rests = list(itertools.permutations(set(range(n)) - set(prefix)))
            values = oracles.makespans(*data, np.array([prefix + rest for rest in rests]))
            tree.begin(prefix)
            bounds = tree.second_machine_bound(), tree.two_machine_bound(promising), tree.lagrangean_bound(multipliers)
            assert max(bounds) <= values.min()
            if tree.dominated():
                dominated += 1
                swapped = np.array([(prefix[0], prefix[2], prefix[1], *rest) for rest in rests])
                assert (oracles.makespans(*data, swapped) <= values).all()
                tree.begin(swapped[0, :3])
                assert not tree.dominated()
    assert dominated > 1000


def test_annealing_finds_nearly_every_small_optimum(cases):
    found = []
    for data, optimum in cases[:200]:
        if 0 < optimum < 2**40:  # no temperature resolves one unit in 2^60
            first = np.arange(len(data[0]))
            anneal(*arrays(data), first, first.copy(), optimum, optimum, np.mean(data[0]) * 2, 10**6, 1, Meter())
            found.append(oracles.makespans(*data, first[None]) == optimum)
    assert np.mean(found) > 0.9


@pytest.mark.parametrize("correlated", [False, True])
@pytest.mark.parametrize("largest_lag", [100, 500, 1000])
def test_auto_agrees_with_algorithm_1_beyond_enumeration(correlated, largest_lag):
    jobs = generate.flow_shop(9, correlated=correlated, largest_lag=largest_lag, seed=4)
    assert flowshop.solve(jobs).objective == flowshop.solve(jobs, method="algorithm-1").objective
