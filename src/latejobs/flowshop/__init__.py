"""The two-machine flow shop with transport times, F2|l|Cmax (Abdul-Razaq's thesis, chapter 7)."""

from latejobs.flowshop import bounds
from latejobs.flowshop.instance import Instance
from latejobs.flowshop.result import Result
from latejobs.flowshop.solver import methods, solve
from latejobs.flowshop.verification import verify

__all__ = ["Instance", "Result", "bounds", "methods", "solve", "verify"]
