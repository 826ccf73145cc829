"""Tables 5.2, 5.3, 6.1 and 6.2 of Abdul-Razaq's thesis, on new instances of its families.

Every proven answer is checked against ``auto``. On a CDC 7600, the thesis allowed a solve 100 s in chapter 5 and 60 s
in chapter 6. Here it has 20 s and 1 s.
"""

import math
import statistics
from collections.abc import Iterator, Sequence
from functools import partial

import latejobs
from bench.harness import main, print_table, timed
from bench.tardiness import FAMILIES, solved
from latejobs import bounds, generate

EARLY = "earliness_tardiness"
TIME_LIMITS = {EARLY: 20, "tardiness": 1}
BOUNDS = {
    "Fisher": bounds.fisher,
    "B(λ, -)": bounds.state_space,
    "B(λ, q¹)": partial(bounds.state_space, modifier_iterations=10, modifier_rule=1),
    "B(λ, q²)": partial(bounds.state_space, modifier_iterations=10, modifier_rule=2),
}
CHAPTER_5 = ("bb-penalties", "bb-modifiers-1", "bb-modifiers-2", "auto")
#: What Table 6.2 counts for each method.
CHAPTER_6 = {"dpsb": "labels", "dplaw": "states", **dict.fromkeys(("bblin", "bbexp", "bblr", "bbssr"), "bounded")}

Cases = list[tuple[latejobs.Instance, float]]


def instances(objective: str, n: int, seed: int) -> Cases:
    """The thesis's sample of one size, each instance with its optimum."""
    classes = generate.EARLINESS_TARDINESS_CLASSES if objective == EARLY else 3 * generate.TARDINESS_CLASSES
    family = FAMILIES[objective]
    drawn = (family(n, due_range=r, tardiness_factor=f, seed=1000 * seed + k) for k, (r, f) in enumerate(classes))
    return [(jobs, solved(jobs, objective)[1].objective) for jobs in drawn]


def runs(cases: Cases, objective: str, method: str, count: str) -> list[tuple[bool, float, int]]:
    """For each instance, whether it was proven, the seconds, and the count."""
    rows = []
    for jobs, optimum in cases:
        seconds, result = solved(jobs, objective, method=method, time_limit=TIME_LIMITS[objective], memory_limit=2**30)
        if not result.lower_bound <= optimum <= result.objective:
            raise AssertionError(f"{method} gives {result}, but auto gives {optimum}")
        rows.append((result.status == "optimal", seconds, result.stats.get(count, 0)))
    return rows


def median_count(rows: list[tuple[bool, float, int]], count: str) -> str:
    """The median, or the range that the unsolved instances leave for it. Labels are known before the recursion."""
    low = statistics.median(value for _, _, value in rows)
    high = statistics.median(
        value if proven or (count == "labels" and value) else math.inf for proven, _, value in rows
    )
    return f"{low:,}" if low == high else f"{low:,} or more" if high == math.inf else f"{low:,} to {high:,}"


def table_5_2(seed: int) -> None:
    cases = instances(EARLY, 20, seed)

    def rows() -> Iterator[Sequence[object]]:
        for iterations in (0, 20, 50, 100):
            shares, times = [], []
            for bound in BOUNDS.values():
                answers = [(*timed(partial(bound, jobs, iterations=iterations)), optimum) for jobs, optimum in cases]
                if any(value > optimum for _, value, optimum in answers):
                    raise AssertionError("a bound is above the optimum")
                shares.append(f"{statistics.mean(100 * value / optimum for _, value, optimum in answers):.2f}")
                times.append(1000 * statistics.mean(seconds for seconds, _, _ in answers))
            yield iterations, "% of the optimum", *shares
            yield iterations, "mean ms", *times

    print_table(("Iterations", "", *BOUNDS), rows())


def table_5_3(seed: int) -> None:
    def rows() -> Iterator[Sequence[object]]:
        for n in (10, 15, 20, 25):
            cases = instances(EARLY, n, seed)
            for method in CHAPTER_5:
                proven, seconds, nodes = zip(*runs(cases, EARLY, method, "bounded"), strict=True)
                mean_nodes = "" if method == "auto" else round(statistics.mean(nodes))
                yield n, method, statistics.mean(seconds), mean_nodes, proven.count(False)

    print_table(("Jobs", "Method", "Mean s", "Mean nodes", "Unsolved"), rows())


def tables_6(sizes: Sequence[int], seed: int) -> None:
    times, counts = [], []
    for n in sizes:
        cases = instances("tardiness", n, seed)
        times.append([n])
        counts.append([n])
        for method, count in {**CHAPTER_6, "auto": ""}.items():
            if n > 30 and method in ("bblr", "bbssr"):  # as in the thesis
                times[-1].append("-")
                counts[-1].append("-")
                continue
            rows = runs(cases, "tardiness", method, count)
            unsolved = sum(not proven for proven, _, _ in rows)
            median = statistics.median(seconds if proven else math.inf for proven, seconds, _ in rows)
            times[-1].append(f"{median:.2g}" + (f" : {unsolved}" if unsolved else ""))
            if count:
                counts[-1].append(median_count(rows, count))
    print("Table 6.1: median seconds, and the number of the 75 instances unsolved\n")
    print_table(("Jobs", *CHAPTER_6, "auto"), times)
    print("Table 6.2: median sum of labels (dpsb), sets (dplaw) or nodes\n")
    print_table(("Jobs", *CHAPTER_6), counts)


if __name__ == "__main__":
    parts = {"6-small": partial(tables_6, (20, 30)), "6-large": partial(tables_6, (40, 50))}
    main(__doc__, {"5.2": table_5_2, "5.3": table_5_3, **parts})
