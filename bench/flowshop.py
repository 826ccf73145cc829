"""The flow shop with transport times: ``auto`` beside CP-SAT, and Tables 7.5 and 7.6 of the thesis.

Run as ``python -m bench.flowshop [PART...]``.
"""

import statistics
from collections.abc import Iterable
from typing import NamedTuple

from ortools.sat.python import cp_model

from bench import harness
from latejobs import flowshop, generate

LARGEST_LAGS = (100, 250, 500, 1000, 1500, 2000, 2500, 3000)
#: The thesis's unsolved problems out of 40, for Algorithms 1 and 2, by (correlated, n).
UNSOLVED = {
    (False, 10): (0, 0),
    (False, 15): (8, 8),
    (False, 20): (17, 17),
    (False, 25): (19, 19),
    (False, 30): (27, 27),
    (True, 10): (0, 0),
    (True, 15): (24, 25),
    (True, 20): (36, 36),
}


class Answer(NamedTuple):
    objective: int
    lower_bound: int


def family(n: int, correlated: bool, each: int, seed: int) -> list[flowshop.Instance]:
    """``each`` instances for every range of lags."""
    return [
        generate.flow_shop(n, correlated=correlated, largest_lag=lag, seed=((seed * 1000 + n) * 10_000 + lag) * 10 + k)
        for lag in LARGEST_LAGS
        for k in range(each)
    ]


def cp_sat(jobs: flowshop.Instance, time_limit: float, workers: int = 8) -> Answer:
    """An interval for each operation, and no overlap on either machine."""
    a, lag, b = jobs.first_time.tolist(), jobs.lag.tolist(), jobs.second_time.tolist()
    horizon = sum(a) + max(lag) + sum(b)
    model = cp_model.CpModel()
    makespan = model.new_int_var(0, horizon, "")
    first, second = ([model.new_int_var(0, horizon, "") for _ in a] for _ in range(2))
    for starts, times in ((first, a), (second, b)):
        model.add_no_overlap([model.new_fixed_size_interval_var(s, p, "") for s, p in zip(starts, times, strict=True)])
    for j in range(len(a)):
        model.add(second[j] >= first[j] + a[j] + lag[j])
        model.add(makespan >= second[j] + b[j])
    model.minimize(makespan)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    solver.parameters.max_time_in_seconds = time_limit
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return Answer(round(solver.objective_value) if found else horizon, round(solver.best_objective_bound))


def solved(jobs: flowshop.Instance, time_limit: float, method: str = "auto") -> flowshop.Result:
    result = flowshop.solve(jobs, method=method, time_limit=time_limit)
    flowshop.verify(jobs, result)
    return result


def check(*answers: Answer | flowshop.Result) -> None:
    if max(each.lower_bound for each in answers) > min(each.objective for each in answers):
        raise AssertionError(f"a bound is above a schedule: {answers}")


def proven(answers: Iterable[Answer | flowshop.Result]) -> int:
    return sum(each.lower_bound == each.objective for each in answers)


def targets(seed: int, sizes: Iterable[int] = (15, 20, 30), seconds: float = 10) -> None:
    """One instance for each range of lags and each correlation."""
    print("Target: more proven than CP-SAT wherever it leaves some open, and a mean makespan no worse.\n")

    def row(n: int) -> list[object]:
        instances = [*family(n, False, 1, seed), *family(n, True, 1, seed)]
        ours = [solved(jobs, seconds) for jobs in instances]
        peer = [cp_sat(jobs, seconds) for jobs in instances]
        for pair in zip(ours, peer, strict=True):
            check(*pair)
        means = [statistics.fmean(each.objective for each in side) for side in (ours, peer)]
        gaps = [
            statistics.fmean(100 - 100 * each.lower_bound / each.objective for each in side) for side in (ours, peer)
        ]
        met = (proven(ours) > proven(peer) or proven(ours) == len(instances)) and means[0] <= means[1]
        shown = (f"{mean:.1f}" for mean in means)
        return [n, len(instances), proven(ours), proven(peer), *shown, *gaps, "met" if met else "MISSED"]

    measures = [f"{what}, {who}" for what in ("proven", "mean makespan", "mean gap %") for who in ("auto", "CP-SAT")]
    harness.print_table(["jobs", "instances", *measures, "target"], map(row, sizes))


def tables(seed: int, each: int = 5, seconds: float = 0.5) -> None:
    """The thesis allowed 60 s on a CDC 7600. Its nodes are the sequences that were bounded, which are our states."""

    def rows() -> Iterable[list[object]]:
        for (correlated, n), unsolved in UNSOLVED.items():
            instances = family(n, correlated, each, seed)
            names = ("algorithm_1", "algorithm_2", "auto")
            results = [[solved(jobs, seconds, method) for jobs in instances] for method in names]
            for answers in zip(*results, strict=True):
                check(*answers)
            for method, answers, thesis in zip(names, results, (*unsolved, ""), strict=True):
                nodes = [answer.stats["states"] for answer in answers if answer.status == "optimal"]
                counts = [sum(low < k <= high for k in nodes) for low, high in ((-1, 250), (250, 1000), (1000, 2**62))]
                mean = statistics.fmean(answer.runtime for answer in answers)
                yield ["7.6" if correlated else "7.5", n, method, mean, *counts, len(answers) - len(nodes), thesis]

    print(f"{each * len(LARGEST_LAGS)} instances a row, with {seconds} s each.\n")
    counts = ["≤ 250 nodes", "≤ 1,000", "more", "unsolved", "unsolved in the thesis"]
    harness.print_table(["table", "jobs", "method", "mean s", *counts], rows())


def large(seed: int, seconds: float = 3) -> None:
    """The gap at a time limit. Lags of up to 50n are the hardest."""

    def rows() -> Iterable[list[object]]:
        for n in (100, 1000, 100_000):
            for correlated in (False, True):
                jobs = generate.flow_shop(n, correlated=correlated, largest_lag=50 * n, seed=seed)
                result = solved(jobs, seconds)
                excess = 100 * (solved(jobs, seconds, "heuristic_h").objective / result.lower_bound - 1)
                yield [n, correlated, excess, 100 * (result.objective / result.lower_bound - 1), result.runtime]

    harness.print_table(["jobs", "correlated", "H over the bound %", "auto over the bound %", "s"], rows())


if __name__ == "__main__":
    harness.main(__doc__, {"targets": targets, "tables": tables, "large": large})
