"""Blocks: the maximal sets of jobs whose intervals share a point."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, overload

import numpy as np

from latejobs.model.columns import Flags, Ints
from latejobs.uncertain.instance import Instance, as_instance


@dataclass(frozen=True, slots=True)
class Block:
    """Job indices, in rising order."""

    jobs: tuple[int, ...]
    #: Those that lie in no other block, and those that do.
    fixed: tuple[int, ...]
    non_fixed: tuple[int, ...]
    #: The durations that all the intervals share.
    core: tuple[float, float]


class Blocks(Sequence[Block]):
    """The blocks from the shortest durations to the longest. Each is listed on demand, since together they can
    hold a quadratic number of entries."""

    def __init__(self, jobs: Instance) -> None:
        self._unit = jobs.unit
        # A block's core runs from a lower end to the upper end that comes next.
        lows, highs = np.sort(jobs.low), np.sort(jobs.high)
        begun = np.searchsorted(lows, highs, side="right")
        closes = np.flatnonzero(np.diff(begun, prepend=0))
        self._starts, self._ends = lows[begun[closes] - 1], highs[closes]
        #: A job lies in the blocks from its ``first`` to its ``last``.
        self.first: Ints = np.searchsorted(self._ends, jobs.low).astype(np.int64, copy=False)
        self.last: Ints = np.searchsorted(self._starts, jobs.high, side="right").astype(np.int64, copy=False) - 1
        #: For each job, whether it lies in one block only.
        self.fixed: Flags = self.first == self.last

    def __len__(self) -> int:
        return len(self._starts)

    @overload
    def __getitem__(self, index: int) -> Block: ...
    @overload
    def __getitem__(self, index: slice) -> list[Block]: ...
    def __getitem__(self, index: int | slice) -> Block | list[Block]:
        if isinstance(index, slice):
            return [self[k] for k in range(len(self))[index]]
        index = range(len(self))[index]
        return self._block(index, np.flatnonzero((self.first <= index) & (index <= self.last)))

    def __iter__(self) -> Iterator[Block]:
        order = np.argsort(self.first, kind="stable")
        cuts = np.searchsorted(self.first[order], np.arange(len(self) + 1))
        members = order[:0]
        for index in range(len(self)):
            members = np.concatenate((members[self.last[members] >= index], order[cuts[index] : cuts[index + 1]]))
            yield self._block(index, np.sort(members))

    def _block(self, index: int, members: Ints) -> Block:
        fixed = self.fixed[members]
        return Block(
            tuple(members.tolist()),
            tuple(members[fixed].tolist()),
            tuple(members[~fixed].tolist()),
            (self._unit.value(self._starts[index]), self._unit.value(self._ends[index])),
        )

    def __repr__(self) -> str:
        return f"<Blocks: {len(self):,}, with {int((~self.fixed).sum()):,} of {len(self.fixed):,} jobs not fixed>"


def blocks(lower: Any, upper: Any = None) -> Blocks:
    """The maximal sets of jobs whose intervals share a point. Intervals that only touch share one.

    Examples
    --------
    >>> [(block.fixed, block.non_fixed) for block in blocks([1, 2, 5], [7, 4, 8])]
    [((1,), (0,)), ((2,), (0,))]
    """
    return Blocks(as_instance(lower, upper))
