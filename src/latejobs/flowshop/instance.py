"""The jobs of a flow shop, in the caller's units."""

from collections.abc import Mapping
from typing import Any

from latejobs.flowshop.shop import Shop
from latejobs.model.columns import Column
from latejobs.model.errors import InputError
from latejobs.model.named_columns import NamedColumns
from latejobs.model.scaling import scale, total


class Instance(NamedColumns):
    """Jobs that run on a first machine, travel, and then run on a second.

    Parameters
    ----------
    first_time, second_time
        How long each job takes on each machine.
    lag
        The least time from a job's end on the first machine to its start on the second. Any number of jobs may
        travel at once.
    name
        Labels for the output. The default is each job's index.

    Each is a list, an array or a data frame's column. The values are copied, and decimals count as written.

    Examples
    --------
    >>> len(Instance(first_time=[1, 1, 1], lag=[0, 1, 2], second_time=[1, 1, 1]))
    3
    """

    def __init__(self, first_time: Any, lag: Any, second_time: Any, *, name: Any = None) -> None:
        super().__init__({"first_time": first_time, "lag": lag, "second_time": second_time}, name)
        steps, self.unit = scale(self._columns, _extent, "the time on both machines plus the longest lag")
        self.shop = Shop(steps["first_time"], steps["lag"], steps["second_time"])

    @property
    def first_time(self) -> Column:
        return self._columns["first_time"]

    @property
    def lag(self) -> Column:
        return self._columns["lag"]

    @property
    def second_time(self) -> Column:
        return self._columns["second_time"]


def _extent(steps: Mapping[str, Column]) -> int:
    return total(steps["first_time"]) + total(steps["second_time"]) + int(steps["lag"].max(initial=0))


def shop_of(jobs: Instance) -> Shop:
    """The integers of an argument that should be an ``Instance``."""
    if not isinstance(jobs, Instance):
        kind = f"{type(jobs).__module__}.{type(jobs).__name__}".removeprefix("builtins.")
        raise InputError(f"jobs is a {kind}; make an instance with latejobs.flowshop.Instance")
    return jobs.shop
