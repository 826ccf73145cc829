"""Fuzzes the readers with atheris: only InputError may come out, or VerificationError for a wrong schedule.

    pip install atheris
    python -m bench.fuzz_readers text -max_total_time=60

The target is ``text`` (tables, JSON, benchmarks, schedules), ``saved`` (values inside saved JSON) or ``workbook``
(the XML inside xlsx and ods). Other arguments go to libFuzzer. A find is saved in the current folder as ``crash-...``;
give that file as an argument to run it again. What is read is also scheduled and written, which must not fail either.
"""

import contextlib
import json
import random
import sys
import tempfile
from pathlib import Path
from typing import Any

try:
    import atheris
except ImportError:
    sys.exit("This needs atheris, which is in no extra: pip install atheris")

with atheris.instrument_imports(include=["latejobs"]):
    from tests.io.test_formats import ROWS, ods, repacked, workbook
    from tests.io.test_mutations import DATA, OPTIONS, PIECES, SAMPLES, mutated, try_every_reader

VALUES = [
    None,
    True,
    0,
    -1,
    0.5,
    1e308,
    2**63,
    10**400,
    "",
    [],
    {},
    [[]],
    [None],
    [0, 0],
    {"a": 1},
    "now",
    "1h",
    "1:30",
]
VALUES += ["2027-03-28T02:30", "0001-01-01T00:00+23:00", "tardiness", "earliness_tardiness", "unknown", "\ud800"]
VALUES += [piece.decode("latin-1") for piece in PIECES]
BOOKS = (workbook(Jobs=ROWS), ods())


def changed(value: Any, rng: random.Random) -> Any:
    """A JSON value with one part replaced or removed."""
    if not (isinstance(value, (dict, list)) and value and rng.random() < 0.93):
        return json.loads(json.dumps(rng.choice(VALUES)))
    keys = list(value) if isinstance(value, dict) else range(len(value))
    key = rng.choice([*keys, *(key for key in keys if key in ("instance", "jobs", "calendar") for _ in range(8))])
    if rng.random() < 0.05:
        del value[key]
    else:
        value[key] = changed(value[key], rng)
    return value


def main() -> None:
    target, *arguments = sys.argv[1:] or [""]
    sheets: list[bytes] = []
    for book in BOOKS:
        repacked(book, lambda xml: sheets.append(xml) or xml)
    saved = [path.read_bytes() for path in sorted(DATA.glob("*.json"))]
    samples = {"text": SAMPLES, "saved": saved, "workbook": sheets}.get(target) or sys.exit(__doc__)

    def mutate(data: bytes, most: int, seed: int) -> bytes:
        """The first byte chooses the options, and the rest is the file."""
        rng = random.Random(seed)
        choice, content = data[:1] if data and rng.random() < 0.7 else rng.randbytes(1), data[1:]
        if target == "saved":
            with contextlib.suppress(ValueError):
                return (choice + json.dumps(changed(json.loads(content), rng)).encode())[:most]
        return (choice + (mutated(rng, content) if rng.random() < 0.5 else atheris.Mutate(content, most)))[:most]

    def run(data: bytes) -> None:
        content = data[1:]
        if target == "workbook":
            content = repacked(BOOKS[b"office" in content], lambda _: data[1:])
        try_every_reader(content, sum(data[:1]))

    with tempfile.TemporaryDirectory() as corpus:
        for k, sample in enumerate(samples):
            for choice in (0, *random.Random(k).sample(range(2 * len(OPTIONS)), 3)):
                Path(corpus, f"{k}-{choice}").write_bytes(bytes([choice]) + sample)
        given = any(not argument.startswith("-") for argument in arguments)
        flags = ["-max_len=8000", "-timeout=20", *arguments, *[corpus] * (not given)]
        atheris.Setup([sys.argv[0], *flags], run, custom_mutator=mutate)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
