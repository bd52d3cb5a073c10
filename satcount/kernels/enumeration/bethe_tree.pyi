from collections.abc import Callable, Sequence

from satcount.cnf.factors import Factor
from satcount.cnf.formula import Formula
from satcount.cnf.oracle import Oracle
from satcount.kernels.enumeration.clause_tree import ClauseTree
from satcount.kernels.stop import Stop

class BetheTree(ClauseTree):
    def __init__(
        self,
        formula: Formula,
        make_oracle: Callable[[Stop], Oracle] | None,
        factors: Sequence[Factor],
        by_group: bool = False,
        trust: float = 1,
        damping: float = 0.3,
        openness: float = 0.5,
        keeps_leaves: bool = False,
    ) -> None: ...
    def root_beliefs(self) -> list[float] | None: ...
