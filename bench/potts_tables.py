"""Tables 1 to 3 of Potts & Van Wassenhove (1988) on batches of 56 drawn as theirs, and ``r+dplm`` beside HiGHS."""

import statistics
from collections.abc import Sequence
from functools import partial

import latejobs
from bench import peers
from bench.due_dates import peer_seconds, proven
from bench.harness import main, print_table, speed_up
from latejobs import bounds, generate

#: Seconds for one instance: enough for some 50,000 nodes, which is about what the paper's limits allowed.
TIME_LIMIT = 1
#: A method is not tried on larger instances once it leaves this many of a batch unsolved, as in the paper.
GIVE_UP = 5
SMALL, LARGE = (50, 100, 150, 200), (250, 500, 750, 1000)
ALL_METHODS = ("dplm", "r+dplm", "bbdp", "r+bbdp", "bbnlj", "r+bbnlj", "bblp", "r+bblp")


def batch(n: int, seed: int, correlation: str = "uncorrelated") -> list[latejobs.Instance]:
    return [
        generate.potts(n, u=u, v=v, correlation=correlation, seed=10**6 * seed + 100 * n + k)
        for k, (u, v) in enumerate(generate.POTTS_CLASSES * 4)
    ]


def method_row(method: str, instances: list[latejobs.Instance], optima: list[float]) -> tuple[int, list[object]]:
    """The number unsolved, and the cells. An unsolved instance counts with its work so far."""
    results = [latejobs.solve(jobs, method=method, time_limit=TIME_LIMIT) for jobs in instances]
    if not all(result.lower_bound <= best <= result.objective for result, best in zip(results, optima, strict=True)):
        raise AssertionError(f"{method} and auto differ")
    unsolved = sum(result.status != "optimal" for result in results)
    times = [1000 * result.runtime for result in results]
    key = "recursion_length" if method.endswith("dplm") else "nodes"
    work = statistics.fmean(result.stats.get(key, 0) for result in results)
    left = [result.stats["jobs_left"] for result in results] if method.startswith("r+") else None
    reduced = [statistics.fmean(left), max(left)] if left else ["", ""]
    return unsolved, [statistics.fmean(times), statistics.median(times), unsolved, work, *reduced]


def table(sizes: Sequence[int], methods: Sequence[str], correlation: str, seed: int) -> None:
    rows, alive = [], list(methods)
    for n in sizes:
        instances = batch(n, seed, correlation)
        optima = [proven(jobs, 1)[1] for jobs in instances]
        for method in list(alive):
            unsolved, cells = method_row(method, instances, optima)
            rows.append((correlation, n, method, *cells))
            if unsolved >= GIVE_UP:
                alive.remove(method)
    headings = ("Mean (ms)", "Median (ms)", "Unsolved", "Recursion length or nodes", "Jobs left", "Most left")
    print_table(("Weights", "Jobs", "Method", *headings), rows)


def table_1(seed: int) -> None:
    table(SMALL, ALL_METHODS, "uncorrelated", seed)
    instances = batch(200, seed)
    relaxations = [bounds.algorithm_lp(jobs) for jobs in instances]
    gaps = [proven(jobs, 1)[1] - lp.value for jobs, lp in zip(instances, relaxations, strict=True)]
    fractions = [int(((lp.on_time > 0) & (lp.on_time < 1)).sum()) for lp in relaxations]
    print_table(
        ("Jobs", "Optimum less LBLP", "With LBLP rounded up", "Fractional variables", "Most"),
        [
            (
                200,
                statistics.fmean(gaps),
                statistics.fmean(int(gap + 1e-9) for gap in gaps),
                statistics.fmean(fractions),
                max(fractions),
            )
        ],
    )


def table_2(seed: int) -> None:
    table(LARGE, ("r+dplm", "r+bblp"), "uncorrelated", seed)


def table_3(seed: int) -> None:
    for correlation in ("weak", "strong"):
        table(SMALL, ("r+dplm", "r+bblp"), correlation, seed)


def against_highs(seed: int) -> None:
    ours, theirs = [], []
    for jobs in batch(1000, seed):
        seconds, optimum = proven(jobs, 1, method="r+dplm")
        ours.append(seconds)
        theirs.append(peer_seconds(partial(peers.highs, jobs, time_limit=60), optimum))
    means = (1000 * statistics.geometric_mean(times) for times in (ours, theirs))
    print_table(
        ("Jobs", "Proven", "r+dplm (ms)", "HiGHS (ms)", "Times faster", "Target"),
        [("1,000", len(ours), *means, speed_up(theirs, ours), 10)],
    )


if __name__ == "__main__":
    main(__doc__, {"table1": table_1, "table2": table_2, "table3": table_3, "highs": against_highs})
