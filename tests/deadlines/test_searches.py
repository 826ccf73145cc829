"""Each search alone against all subsets, also when it is starved of states."""

import contextlib

import numpy as np
import pytest

from latejobs import generate
from latejobs._core.meter import Meter
from latejobs.solvers.budget import Stop
from latejobs.solvers.deadlines import crowded, ilp
from latejobs.solvers.deadlines.core import CoreSearch
from latejobs.solvers.deadlines.counting import counted
from latejobs.solvers.deadlines.enumeration import enumerate_packings, reduce
from latejobs.solvers.deadlines.incumbent import Incumbent
from latejobs.solvers.deadlines.packing import pack
from latejobs.solvers.deadlines.relaxation import priced
from latejobs.solvers.search import Search
from tests.deadlines.oracles import awkward_packing, best_worth, packing_solutions


@contextlib.contextmanager
def proving(packing, incumbent, best, start=None):
    """Start from a solution, and check that the block ends with the optimum and its proof."""
    incumbent.offer(packing, np.zeros(packing.n, bool) if start is None else np.array(start))
    with contextlib.suppress(Stop):
        yield
    assert incumbent.search.lower == incumbent.search.upper == incumbent.total - best


def cases(count, most=12, **options):
    """Packings with their optimum and a start. Every other start is the runner-up, which leaves no margin."""
    for seed in range(count):
        packing, incumbent = awkward_packing(seed, most, **options)
        solutions = sorted(packing_solutions(packing), key=lambda pair: pair[1])
        best = solutions[-1][1]
        worse = [x for x, worth in solutions if worth < best]
        yield packing, incumbent, best, worse[-1] if worse and seed % 2 else None


@pytest.mark.parametrize("width", [1, 64])
@pytest.mark.parametrize("toll", [False, True])
def test_the_core_search(width, toll):
    for packing, incumbent, best, start in cases(400):
        flow, prices = priced(packing, Meter())
        core = CoreSearch(prices, incumbent, whole=True)
        if toll and (limit := counted(flow, prices, Meter())) is not None:
            core = CoreSearch(limit.prices, incumbent, whole=True, rows=limit.rows)
        core.width = width
        with proving(packing, incumbent, best, start):
            core.run(2**16)


def test_branching_on_counts():
    asked = 0
    for packing, incumbent, best, start in cases(150, sizes=(3, 20, 100)):
        core = CoreSearch(priced(packing, Meter())[1], incumbent, whole=True)
        with proving(packing, incumbent, best, start):
            core.branch_on_counts()
            if "ilps" not in incumbent.search.stats:
                core.run(64)
        asked += "ilps" in incumbent.search.stats
    assert asked > 100


@pytest.mark.parametrize("cells", [10, 10**6])
def test_the_crowded_search(cells, monkeypatch):
    monkeypatch.setattr(crowded, "_USUAL_CELLS", cells)
    monkeypatch.setattr(crowded, "_LEAST_MEAN_CELLS", 2)
    monkeypatch.setattr(crowded, "_LEAST_STEPS_BETWEEN_CUTS", 3)
    for packing, incumbent, best, start in cases(200, sizes=(3, 20, 100, 10**9 if cells == 10 else 1000)):
        search = crowded.CrowdedSearch(packing, priced(packing, Meter())[0].potential, incumbent)
        if not search.applies:
            assert packing.p.max() > 10**6
            continue
        with proving(packing, incumbent, best, start):
            for width in (1, 2, 4, 2**16):
                search.run(width)


def test_tails_left_open_in_one_round_are_solved_soundly_in_the_next(monkeypatch):
    monkeypatch.setattr(crowded, "_LEAST_STEPS_BETWEEN_CUTS", 5)
    monkeypatch.setattr(crowded, "_ROUNDS", 1)
    for seed in range(30):
        jobs = generate.close_deadlines(50, window=0.15, largest=20, seed=seed).scaled()
        packing = pack(jobs, Search())
        flow, prices = priced(packing, Meter())
        other = Incumbent(jobs, Search())
        with contextlib.suppress(Stop):
            CoreSearch(prices, other, whole=True).run(2**16)
        incumbent = Incumbent(jobs, Search())
        search = crowded.CrowdedSearch(packing, flow.potential, incumbent)
        with proving(packing, incumbent, other.total - other.search.lower):
            for width in (1, 2, 4, 8, 16, 2**16):
                search.run(width)


def test_the_enumeration_needs_no_solver():
    for packing, incumbent, best, start in cases(200):
        with proving(packing, incumbent, best, start):
            enumerate_packings(packing, incumbent, lambda _node, _is_root: False)


def test_the_reduction_keeps_the_optimum_and_fixes_jobs():
    fixed = 0
    for packing, incumbent, best, start in cases(300):
        incumbent.offer(packing, np.zeros(packing.n, bool) if start is None else np.array(start))
        reduced = None
        with contextlib.suppress(Stop):
            reduced = reduce(packing, incumbent)
        if incumbent.wanted <= best:
            assert best_worth(reduced.packing) == best <= reduced.ceiling
            fixed += packing.n - reduced.packing.n
    assert fixed > 50


@pytest.mark.parametrize("entries", [0, 10**9], ids=["running totals", "dense"])
def test_both_forms_of_the_integer_programme(entries, monkeypatch):
    monkeypatch.setattr(ilp, "_MOST_DENSE_ENTRIES_PER_LINE", entries)
    for packing, incumbent, best, start in cases(60, sizes=(3, 100, 10**4)):
        with proving(packing, incumbent, best, start):
            assert ilp.solve_ilp(packing, incumbent, whole=True)
