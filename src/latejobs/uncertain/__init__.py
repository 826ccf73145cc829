"""Total completion time when durations are known only as intervals: the optimality box (Sotskov & Egorova 2018).

The definitions are this project's own reading of one page of that paper; ``docs/uncertain.md`` states them.
"""

from latejobs.uncertain.box import Box, optimality_box
from latejobs.uncertain.instance import Instance
from latejobs.uncertain.result import Result
from latejobs.uncertain.solver import methods, solve
from latejobs.uncertain.structure import Block, Blocks, blocks
from latejobs.uncertain.verification import verify

__all__ = ["Block", "Blocks", "Box", "Instance", "Result", "blocks", "methods", "optimality_box", "solve", "verify"]
