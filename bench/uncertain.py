"""The optimality box: the time to a proof, and what the best box is worth on sampled durations.

Run as ``python -m bench.uncertain [PART...]``.
"""

from collections.abc import Iterable

import numpy as np

from bench import harness
from latejobs import generate, uncertain

SAMPLES = 200


def targets(seed: int) -> None:
    print("Target: 10,000 jobs in blocks of up to 20, proven with time_limit=10.\n")

    def row(non_fixed: float) -> list[object]:
        jobs = generate.interval_blocks(10_000, largest_block=20, non_fixed=non_fixed, seed=seed)
        blocks = uncertain.blocks(jobs)
        ours, tree = (uncertain.solve(jobs, method=method, time_limit=10) for method in ("auto", "best-first"))
        for result in (ours, tree):
            uncertain.verify(jobs, result)
        if not tree.relative_perimeter <= ours.relative_perimeter <= tree.upper_bound:
            raise AssertionError(f"the methods disagree: {ours}, {tree}")
        shape = [len(blocks), max(len(block.jobs) for block in blocks), int((~blocks.fixed).sum())]
        met = "met" if ours.status == "optimal" else "MISSED"
        return [*shape, ours.relative_perimeter, ours.status, ours.runtime, tree.status, tree.runtime, met]

    headings = ["blocks", "largest", "non-fixed jobs", "relative perimeter", "auto", "s", "best-first", "s", "target"]
    harness.print_table(headings, map(row, (0, 0.05, 0.2, 0.5)))


def excess(seed: int) -> None:
    """Durations are drawn uniformly from their intervals. In hindsight, shortest first is optimal."""
    families = {
        "10,000 jobs in blocks of up to 20": [generate.interval_blocks(10_000, seed=seed)],
        "100 jobs in blocks of up to 5": [
            generate.interval_blocks(100, largest_block=5, non_fixed=0.2, seed=100 * seed + k) for k in range(100)
        ],
    }
    for n, error in ((10, 0.5), (100, 0.05), (100, 0.5)):
        families[f"{n} jobs, error up to {error:.0%}"] = [
            generate.intervals(n, error=error, seed=100 * seed + k) for k in range(100)
        ]

    def rows() -> Iterable[list[object]]:
        random = np.random.default_rng(seed)
        for name, instances in families.items():
            figures = []
            for jobs in instances:
                results = [uncertain.solve(jobs, method=method) for method in ("auto", "midpoint")]
                durations = random.uniform(jobs.lower, jobs.upper, (SAMPLES, len(jobs)))
                counted = np.arange(len(jobs), 0, -1)  # the k-th job delays itself and all after it
                best = np.sort(durations) @ counted
                excesses = [100 * np.mean(durations[:, each.sequence] @ counted / best - 1) for each in results]
                figures.append([*(each.relative_perimeter for each in results), *excesses])
            yield [name, len(instances), *np.mean(figures, axis=0).tolist()]

    print(f"Mean excess of total completion time over the hindsight optimum, on {SAMPLES} samples an instance.\n")
    measures = [f"{what}, {who}" for what in ("relative perimeter", "excess %") for who in ("auto", "midpoint")]
    harness.print_table(["family", "instances", *measures], rows())


if __name__ == "__main__":
    harness.main(__doc__, {"targets": targets, "excess": excess})
