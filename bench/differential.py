"""Every method and bound of every problem against enumeration, on small instances with ties, zeros, decimals and
values near the limits. The exit code is 1 if any answer is wrong."""

import argparse
import itertools
import math
import random
import sys
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

import latejobs
from bench.harness import print_table
from latejobs import bounds, flowshop, uncertain
from latejobs.batch import processors
from tests import oracles
from tests.deadlines.oracles import awkward_deadlines
from tests.flowshop import oracles as flowshop_oracles
from tests.release_dates.oracles import awkward_windows
from tests.tardiness.oracles import awkward_tardiness_jobs, least_tardiness
from tests.uncertain import oracles as uncertain_oracles

#: Recursions over a long time axis stop at this, and must then still give a valid schedule and bound.
LIMITS = {"memory_limit": 2**22, "time_limit": 5}
_CHUNK = 100


@dataclass
class Case:
    """An instance, its optimum (None if it has no schedule), and the functions of its problem."""

    jobs: Any
    optimum: Fraction | None
    methods: list[str]
    solve: Callable[..., Any]
    verify: Callable[[Any, Any], None]
    bounds: tuple[Callable[[Any], float], ...] = ()


def decimals(places: int, *columns: list[int | None] | None) -> list[Any]:
    """The columns with the point moved: as floats where those can show every digit, and otherwise as Decimals."""

    def moved(value: int | None) -> Any:
        if value is None or not places:
            return value
        return value / 10**places if abs(value) < 10**14 else Decimal(value).scaleb(-places)

    return [column and list(map(moved, column)) for column in columns]


def places(seed: int) -> tuple[int, int]:
    """The decimal places of the times and of the weights."""
    return random.Random(f"places {seed}").choice([(0, 0)] * 6 + [(1, 0), (3, 0), (0, 2), (2, 1)])


def late_jobs(seed: int, p: Any, d: Any, w: Any, r: Any = None, deadline: Any = None) -> Case:
    optimum = oracles.least_late_weight(p, d, w, r, deadline)
    time_places, weight_places = places(seed)
    p, d, r, deadline = decimals(time_places, p, d, r, deadline)
    jobs = latejobs.Instance(p, d, *decimals(weight_places, w), release_date=r, deadline=deadline)
    limits = (bounds.lblp, bounds.lbnlj, partial(bounds.lbdp, length=7))
    if r is not None:
        limits = (bounds.release_moore, bounds.release_modified_moore, bounds.release_kise, bounds.release_lp_dual)
    elif deadline is not None:
        limits = (bounds.deadline_lp,)
    optimum = None if optimum is None else Fraction(optimum, 10**weight_places)
    return Case(jobs, optimum, latejobs.methods(jobs), latejobs.solve, latejobs.verify, limits)


def with_deadlines(seed: int) -> Case:
    p, d, w, deadline = awkward_deadlines(seed)
    return late_jobs(seed, p, d, w, deadline=deadline)


def tardiness(seed: int, objective: str) -> Case:
    p, d, w, h = awkward_tardiness_jobs(seed, most=7)
    limits = (partial(bounds.fisher, objective=objective), partial(bounds.state_space, objective=objective))
    if objective == "tardiness":
        h = None
        limits += (bounds.tardiness_linear, bounds.tardiness_exponential)
        limits += (bounds.tardiness_lagrangean, bounds.tardiness_state_space)
    optimum = least_tardiness(p, d, w, h)
    time_places, weight_places = places(seed) if optimum < 10**12 and max(w + (h or [])) < 10**4 else (0, 0)
    weights, earliness_weights = decimals(weight_places, w, h)
    jobs = latejobs.Instance(*decimals(time_places, p, d), weights, earliness_weight=earliness_weights)
    return Case(
        jobs,
        Fraction(optimum, 10 ** (time_places + weight_places)),
        latejobs.methods(jobs, objective),
        partial(latejobs.solve, objective=objective),
        latejobs.verify,
        limits if sum(p) < 1000 else (),
    )


def flow_shop(seed: int) -> Case:
    columns, time_places = flowshop_oracles.awkward(seed, most=6), places(seed)[0]
    first, lag, second = decimals(time_places, *columns)
    jobs = flowshop.Instance(first_time=first, lag=lag, second_time=second)
    optimum = Fraction(flowshop_oracles.optimum(*columns), 10**time_places)
    limits = tuple(getattr(flowshop.bounds, name) for name in flowshop.bounds.__all__)
    return Case(jobs, optimum, flowshop.methods(jobs), flowshop.solve, flowshop.verify, limits)


def intervals(seed: int) -> Case:
    ends = uncertain_oracles.awkward(seed, most=5)
    jobs = uncertain.Instance(*decimals(places(seed)[0], *ends))
    return Case(jobs, uncertain_oracles.best(*ends)[0], uncertain.methods(jobs), uncertain.solve, uncertain.verify)


#: How to draw a case from a seed, and the problem's share of the run, in twentieths.
PROBLEMS: dict[str, tuple[Callable[[int], Case], int]] = {
    "due dates": (lambda seed: late_jobs(seed, *oracles.awkward_jobs(seed, most=8)), 6),
    "deadlines": (with_deadlines, 3),
    "release dates": (lambda seed: late_jobs(seed, *awkward_windows(seed, 7, unit_weights=seed % 4 == 0)), 3),
    "release dates and deadlines": (lambda seed: late_jobs(seed, *awkward_windows(seed, 7, deadlines=True)), 2),
    "tardiness": (partial(tardiness, objective="tardiness"), 2),
    "earliness-tardiness": (partial(tardiness, objective="earliness_tardiness"), 1),
    "flow shop": (flow_shop, 2),
    "optimality box": (intervals, 1),
}


def in_order(*values: Any) -> bool:
    """Whether the values never fall. Where one is a float, the other is first rounded to one."""
    return all(
        float(a) <= float(b) if isinstance(a, float) or isinstance(b, float) else a <= b
        for a, b in itertools.pairwise(values)
    )


def is_right(case: Case, result: Any) -> bool:
    if case.optimum is None:
        return result.status in ("infeasible", "unknown")
    if result.status in ("infeasible", "unknown"):
        return result.status == "unknown" and in_order(result.lower_bound, case.optimum)
    case.verify(case.jobs, result)
    if isinstance(result, uncertain.Result):
        low, high = result.objective - 1e-12, result.upper_bound + 1e-12  # sums of fractions
    else:
        low, high = result.lower_bound, result.objective
    return in_order(low, case.optimum, high) and (result.status != "optimal" or math.isclose(low, high, abs_tol=3e-12))


def faults(case: Case, counts: Counter[str]) -> Iterator[str]:
    for method in case.methods:
        result = case.solve(case.jobs, method=method, **LIMITS)
        proven = result.status in ("optimal", "infeasible")
        counts.update(solves=1, proven=proven)
        if not is_right(case, result) or (method == "auto" and not proven):
            yield f"{method} gave {result}, but the optimum is {case.optimum}"
    for bound in case.bounds if case.optimum is not None else ():
        counts.update(bounds=1)
        if not in_order(value := bound(case.jobs), case.optimum):
            yield f"{bound} gave {value}, but the optimum is {case.optimum}"


def run(problem: str, seeds: range) -> tuple[Counter[str], list[str]]:
    """The counts, and a line for each fault."""
    counts: Counter[str] = Counter(instances=len(seeds))
    found = []
    with warnings.catch_warnings(action="error", category=latejobs.RoundingWarning):
        for seed in seeds:
            try:
                found += [f"{problem}, seed {seed}: {fault}" for fault in faults(PROBLEMS[problem][0](seed), counts)]
            except Exception as error:
                found.append(f"{problem}, seed {seed}: {error!r}")
    return counts, found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=200_000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--processes", type=int, default=processors())
    arguments = parser.parse_args()
    rows, wrong = [], 0
    with ProcessPoolExecutor(arguments.processes) as pool:
        for problem, (_, share) in PROBLEMS.items():
            seeds = range(arguments.seed * 10**7, arguments.seed * 10**7 + math.ceil(arguments.instances * share / 20))
            total: Counter[str] = Counter()
            chunks = (seeds[k : k + _CHUNK] for k in range(0, len(seeds), _CHUNK))
            for counts, found in pool.map(partial(run, problem), chunks):
                total.update(counts, faults=len(found))
                for line in found:
                    print(line, file=sys.stderr)
            rows.append(
                (problem, *(f"{total[key]:,}" for key in ("instances", "solves", "proven", "bounds", "faults")))
            )
            wrong += total["faults"]
    print_table(("Problem", "Instances", "Solves", "With a proof", "Bounds", "Faults"), rows)
    sys.exit(wrong > 0)


if __name__ == "__main__":
    main()
