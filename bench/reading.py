"""Reading a million-row CSV file, beside numpy.loadtxt. Run it as ``python -m bench.reading``.

``latejobs.read`` finds the layout itself and returns a checked, scaled ``Instance``. ``loadtxt`` is told the layout
and the types, and reads the same columns. It cannot read decimal commas, so there it gets the file with points.
"""

import tempfile
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import latejobs
from bench import harness

ROWS = 1_000_000
TARGET = 3
START = "2027-03-01 08:00"


def files(seed: int) -> Iterator[tuple[str, dict[str, Any]]]:
    """The columns of each kind of file."""
    rng = np.random.default_rng(seed)
    p, w = rng.integers(1, 101, (2, ROWS))
    d = rng.integers(0, p.sum(), ROWS)
    yield "whole numbers", {"p": p, "d": d, "w": w}
    yield "decimals", {"p": p / 10, "d": d / 100, "w": w / 4}
    yield "decimal commas", {"p": p / 10, "d": d / 100, "w": w / 4}
    yield "floats of 17 digits", {"p": p / 7, "d": d / 7, "w": w / 7}
    yield "names", {"job": np.array([f"Gehäuse-{k}" for k in range(ROWS)], object), "p": p, "d": d, "w": w}
    yield "dates", {"p (s)": p, "d": np.datetime64(START, "D") + d // 86400, "w": w}
    yield "dates with times", {"p (s)": p, "d": np.datetime64(START, "s") + d, "w": w}


def million_rows(seed: int) -> None:
    warnings.simplefilter("ignore", latejobs.RoundingWarning)
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for kind, columns in files(seed):
            cells = zip(*(values.astype(str).tolist() for values in columns.values()), strict=True)
            text = "\n".join(map(",".join, [tuple(columns), *cells])) + "\n"
            path = plain = Path(folder, "jobs.csv")
            plain.write_text(text, "utf-8")
            if kind == "decimal commas":
                path = Path(folder, "commas.csv")
                path.write_text(text.replace(",", ";").replace(".", ","))
            types = [(heading, values.dtype) for heading, values in columns.items()]
            peer, table = harness.timed(
                partial(np.loadtxt, plain, types, delimiter=",", skiprows=1, encoding="utf-8"), repeat=3
            )
            ours, jobs = harness.timed(partial(latejobs.read, path, start=START if "dates" in kind else None), repeat=3)
            due = table["d"] + 1 if kind == "dates" else table["d"]  # a day ends where the next begins
            assert np.array_equal(jobs.columns()["due_date"], due)
            assert np.array_equal(jobs.weight, table["w"])
            rows.append((kind, ours, peer, ours / peer, f"at most {TARGET}", "yes" if ours <= TARGET * peer else "no"))
    harness.print_table(("file", "read (s)", "loadtxt (s)", "ratio", "target", "met"), rows)


if __name__ == "__main__":
    harness.main(__doc__, {"million-rows": million_rows})
