"""What the problems with data of their own share: checked columns, job names and checked sequences."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from latejobs.model.columns import Column, Ints, as_list, column
from latejobs.model.errors import InputError
from latejobs.model.pickling import Unpickled
from latejobs.model.source import Source


class NamedColumns(Unpickled):
    """Columns of non-negative numbers, with one entry and one name a job."""

    def __init__(self, columns: Mapping[str, Any], name: Any) -> None:
        self._names = None if name is None else tuple(map(str, as_list(name, "name")))
        #: How the file was understood, if the jobs were read from one.
        self.source: Source | None = None
        self._columns: dict[str, Column] = {}
        try:
            for field, values in columns.items():
                self._columns[field] = column(values, field, n=len(self) if self._columns else None)
        except InputError as error:
            self._name_job(error)
            raise
        if self._names is not None and len(self._names) != len(self):
            raise InputError(f"has {len(self._names)} values for {len(self)} jobs", field="name")

    def _name_job(self, error: InputError) -> InputError:
        if self._names is not None and error.job is not None and error.job < len(self._names):
            error.job_name = self._names[error.job]
        return error

    @property
    def name(self) -> tuple[str, ...]:
        return tuple(map(str, range(len(self)))) if self._names is None else self._names

    def name_of(self, job: int) -> str:
        """One job's name."""
        return str(job) if self._names is None else self._names[job]

    def __len__(self) -> int:
        return len(next(iter(self._columns.values())))

    def __repr__(self) -> str:
        return f"<Instance: {len(self):,} jobs with {', '.join(self._columns)}>"


def permutation(values: Any, field: str, n: int) -> Ints:
    """Check that ``values`` lists each of ``n`` jobs once."""
    sequence = column(values, field, n=n)
    for job in np.flatnonzero(~np.isin(np.arange(n), sequence))[:1]:
        raise InputError(f"must list every index from 0 to {n - 1} once, but lacks {job}", field=field)
    return sequence.astype(np.int64)
