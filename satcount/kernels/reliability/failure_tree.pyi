from collections.abc import Sequence

from satcount.kernels.reliability.structure import Structure
from satcount.kernels.tree import Tree

class FailureTree(Tree):
    log_offered: list[float]
    log_failed: list[float]
    leaves: dict[tuple[int, int], int]
    widest: int
    def __init__(self, structure: Structure, failures: Sequence[float]) -> None: ...
