"""The box and the blocks follow their definitions."""

import itertools
import random

import pytest

from latejobs import InputError, generate, uncertain
from tests.uncertain import oracles


def test_box_matches_the_definition():
    for seed in range(1500):
        lower, upper = oracles.awkward(seed)
        draw = random.Random(seed)
        sequence = sorted(range(len(lower)), key=lambda j: draw.randint(lower[j], upper[j] + seed % 2 * 5))
        box = uncertain.optimality_box(lower, upper, sequence)
        expected = oracles.segments(lower, upper, sequence)
        assert box.empty == (expected is None)
        assert box.segments == (expected or [None] * len(lower))
        assert box.exact_relative_perimeter == oracles.perimeter(lower, upper, sequence)
        assert box.relative_perimeter == pytest.approx(box.exact_relative_perimeter, rel=1e-14, abs=0)


def test_box_is_empty_exactly_when_no_scenario_makes_the_sequence_optimal():
    lower, upper = [1, 3, 0, 2], [2, 4, 3, 2]
    scenarios = list(itertools.product(*(range(low, high + 1) for low, high in zip(lower, upper, strict=True))))
    for sequence in itertools.permutations(range(4)):
        optimal = any([times[j] for j in sequence] == sorted(times) for times in scenarios)
        assert uncertain.optimality_box(lower, upper, sequence).empty == (not optimal)


def test_decimals_count_as_written():
    box = uncertain.optimality_box(uncertain.Instance([0.1, 0.3], [0.4, 0.6]), [0, 1])
    assert box.segments == [(0.1, 0.3), (0.4, 0.6)]
    assert box.relative_perimeter == 4 / 3


def test_blocks_are_the_maximal_sets_that_share_a_point():
    for seed in range(600):
        lower, upper = oracles.awkward(seed, 12)
        blocks = uncertain.blocks(lower, upper)
        expected = oracles.maximal_sets(lower, upper)
        assert len(blocks) == len(expected)
        assert {frozenset(block.jobs) for block in blocks} == expected
        assert list(blocks) == blocks[:]
        assert [block.core for block in blocks] == sorted(block.core for block in blocks)
        for block in blocks:
            assert block.core == (max(lower[j] for j in block.jobs), min(upper[j] for j in block.jobs))
            assert block.fixed == tuple(j for j in block.jobs if sum(j in other for other in expected) == 1)
            assert block.non_fixed == tuple(j for j in block.jobs if j not in block.fixed)


@pytest.mark.parametrize("largest", [1, 2, 20])
def test_the_block_family_keeps_to_its_size(largest):
    jobs = generate.interval_blocks(1000, largest_block=largest, non_fixed=0.5, seed=1)
    blocks = uncertain.blocks(jobs)
    assert len(jobs) == 1000
    assert max(len(block.jobs) for block in blocks) == largest
    assert blocks.fixed.all() == (largest == 1)


def test_the_error_family_keeps_to_its_error():
    jobs = generate.intervals(500, error=0.25, seed=3)
    assert 0.2 < ((jobs.upper - jobs.lower) / (jobs.upper + jobs.lower)).max() <= 0.25


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([3], [2], [0]), "job 0: upper is 2, which is below its lower, 3"),
        (([-1], [2], [0]), "job 0: lower is -1"),
        (([1], [float("inf")], [0]), "must be finite"),
        (([1, 2], [2], [0, 1]), "upper has 1 values for 2 jobs"),
        (([1, 2], [2, 3], [0, 0]), "lacks 1"),
        (([1, 2], [2, 3], [0, 1.5]), "lacks 1"),
        (([1, 2], [2, 3]), "sequence is missing"),
        (([1, 2],), "upper is missing"),
        (([1], [2**63], [0]), "past the limit"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        uncertain.optimality_box(*arguments)
