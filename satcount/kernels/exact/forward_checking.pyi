from collections.abc import Sequence
from typing import TypeAlias

from satcount.kernels.exact.counter import Problem
from satcount.kernels.stop import Stop

_Node: TypeAlias = tuple[list[int], float]

LANES: int
MOST_VARIABLES: int

class ForwardChecking:
    failed: bool
    work: int
    def __init__(
        self, problem: Problem, seed: int, memory_bytes: int, first: ForwardChecking | None = None
    ) -> None: ...
    def set_weights(self, variable: int, weights: Sequence[tuple[float, int]]) -> None: ...
    def advance(self, work: int, stop: Stop) -> bool: ...
    def findings(self) -> tuple[int, tuple[float, int], int, float]: ...
    def state(self) -> tuple[list[_Node], int, tuple[float, int], int, float]: ...
    def resume(
        self, nodes: Sequence[_Node], models: int, total: tuple[float, int], branchings: int, done: float
    ) -> None: ...
