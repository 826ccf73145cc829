"""The two halves of ``auto``, each alone. Local search is off, since it would hide a bound that cuts too deep."""

import numpy as np
import pytest

import latejobs
from latejobs import generate
from latejobs.solvers.method import Method
from latejobs.solvers.release_dates import auto, label_search, window_model
from latejobs.solvers.release_dates.conflicts import meet_deadlines
from latejobs.solvers.release_dates.problem import Ledger, Part
from tests.release_dates.oracles import instance, solved_cases


@pytest.fixture(autouse=True)
def no_local_search(monkeypatch):
    monkeypatch.setattr(label_search, "_FIRST_WIDTH", 1)
    monkeypatch.setattr(window_model, "build_up", lambda *_: None)
    for module in (auto, window_model):
        monkeypatch.setattr(module, "improve", lambda problem, sequence, *_: sequence)


def alone(engine):
    """A method that gives the whole problem, and a poor sequence, to the engine."""

    def run(jobs, search):
        search.stats["rows"] = 0
        ledger = Ledger(jobs, search)
        problem = ledger.problem
        sequence = auto._restrict(meet_deadlines(jobs, search), ledger.index, problem, jobs.n)
        ledger.record(0, problem.n, sequence, problem.value(sequence))
        if problem.n:
            part = Part(ledger, 0, problem.n, sequence, int(problem.w.sum()))
            engine(part)
            assert part.solved

    return Method("engine", run, "", release_dates=True, deadlines=True)


def labels(part, backwards=False):
    search = label_search.LabelSearch(part, backwards)
    while not part.solved:
        search.step(part.problem.w / 2)


def labels_backwards(part):
    labels(part, backwards=True)


def windows(part):
    model = window_model.WindowModel(part, np.ones(part.problem.n))
    while not part.solved:
        model.step()


@pytest.mark.parametrize(("engine", "count"), [(labels, 250), (labels_backwards, 250), (windows, 70)])
@pytest.mark.parametrize("deadlines", [False, True])
def test_an_engine_matches_enumeration(engine, count, deadlines):
    cases = solved_cases(500, deadlines=True) if deadlines else solved_cases(250, unit_weights=False)
    for data, best in [case for case in cases if case[1] is not None][:count]:
        result = latejobs.solve(instance(*data), method=alone(engine))
        assert (result.status, result.objective) == ("optimal", best), data


@pytest.mark.parametrize("weighted", [False, True])
def test_the_engines_agree_beyond_enumeration(weighted):
    engines = labels, labels_backwards, windows
    for seed, (k1, k2) in enumerate(generate.DAUZERE_PERES_CLASSES):
        jobs = generate.dauzere_peres(24, k1=k1, k2=k2, weighted=weighted, seed=seed)
        results = [latejobs.solve(jobs, method=method) for method in (*map(alone, engines), "auto")]
        assert {(result.status, result.objective) for result in results} == {("optimal", results[0].objective)}


def test_more_than_64_jobs_can_be_open_at_once():
    # Seventy nested windows, with room for two jobs. The two heaviest are too narrow to go together.
    jobs = instance([100] * 70, [335 - k for k in range(70)], list(range(1, 71)), [*range(68), 160, 161])
    assert latejobs.solve(jobs, method=alone(labels)).objective == sum(range(1, 71)) - 70 - 67


def test_auto_matches_enumeration_without_local_search():
    for data, best in solved_cases(500, deadlines=True)[:200]:
        assert latejobs.solve(instance(*data)).objective == best


def test_the_ilp_goes_on_when_the_labels_run_out_of_memory(monkeypatch):
    jobs = generate.dauzere_peres(40, k1=10, k2=5)
    best = latejobs.solve(jobs)
    assert best.stats["states"] > 0

    def too_large(*_):
        raise MemoryError

    monkeypatch.setattr(label_search, "search_labels", too_large)
    result = latejobs.solve(jobs)
    assert (result.status, result.objective, result.stats["states"]) == ("optimal", best.objective, 0)


def test_a_loss_at_the_end_of_the_horizon_is_proven(monkeypatch):
    # The windows allow 615 on time and forward labels run into millions, but backwards a thousand are enough.
    monkeypatch.undo()
    result = latejobs.solve(generate.dauzere_peres(140, k1=5, k2=20, seed=907), memory_limit=2**26)
    assert (result.status, result.objective) == ("optimal", 181)
    assert result.stats["states"] < 2_000_000
