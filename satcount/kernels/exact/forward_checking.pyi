from collections.abc import Sequence

from satcount.kernels.exact.counter import Problem
from satcount.kernels.stop import Stop

LANES: int
MOST_VARIABLES: int

class ForwardChecking:
    models: int
    failed: bool
    work: int
    progress: float
    def __init__(self, problem: Problem, seed: int, memory_bytes: int) -> None: ...
    def set_weights(self, variable: int, weights: Sequence[tuple[float, int]]) -> None: ...
    def advance(self, work: int, stop: Stop) -> bool: ...
    def total(self) -> tuple[float, int]: ...
