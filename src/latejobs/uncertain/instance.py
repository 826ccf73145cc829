"""Jobs whose durations are known only as intervals."""

from typing import Any

import numpy as np

from latejobs._core.sorting import argsort
from latejobs.model.columns import Column, Ints
from latejobs.model.errors import InputError, show
from latejobs.model.named_columns import NamedColumns
from latejobs.model.scaling import LIMIT, scale


class Instance(NamedColumns):
    """Job k takes an unknown time from ``lower[k]`` to ``upper[k]``. ``name`` gives labels for the output.

    Every function of this package takes an instance in place of ``lower`` and ``upper``.

    Examples
    --------
    >>> len(Instance(lower=[1, 2, 6], upper=[5, 4, 8]))
    3
    """

    def __init__(self, lower: Any, upper: Any, *, name: Any = None) -> None:
        super().__init__({"lower": lower, "upper": upper}, name)
        steps, self.unit = scale(
            self._columns, lambda steps: max(int(a.max(initial=0)) for a in steps.values()), "the longest duration"
        )
        #: The ends of the intervals in integer steps.
        self.low: Ints = steps["lower"]
        self.high: Ints = steps["upper"]
        for job in np.flatnonzero(self.low > self.high)[:1]:
            reason = f"is {show(self.upper[job])}, which is below its lower, {show(self.lower[job])}"
            raise self._name_job(InputError(reason, int(job), "upper"))

    @property
    def lower(self) -> Column:
        return self._columns["lower"]

    @property
    def upper(self) -> Column:
        return self._columns["upper"]

    def midpoint_order(self) -> Ints:
        """The jobs by the middle of their intervals, and then by index."""
        return argsort(self.low - LIMIT + self.high)


def as_instance(lower: Any, upper: Any) -> Instance:
    """The instance that a function's first two arguments stand for."""
    if isinstance(lower, Instance):
        if upper is not None:
            raise InputError("cannot be given together with an Instance", field="upper")
        return lower
    if upper is None:
        raise InputError("is missing; give lower and upper, or a latejobs.uncertain.Instance", field="upper")
    return Instance(lower, upper)
