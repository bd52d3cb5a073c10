from typing import Any

import numpy as np
from numpy.typing import NDArray

from satcount.kernels.exact.counter import Problem
from satcount.kernels.stop import Stop

class GateDiagrams:
    failed: bool
    work: int
    progress: float
    def __init__(
        self, clauses: Any, variables: int, wishes: NDArray[np.uint8], memory_bytes: int, stop: Stop
    ) -> None: ...
    def advance(self, work: int, stop: Stop) -> bool: ...
    def result(self) -> tuple[NDArray[np.uint32], NDArray[np.int32], NDArray[np.bool_]]: ...

class SparseTables:
    failed: bool
    work: int
    progress: float
    def __init__(
        self, problem: Problem, mentioned: NDArray[np.uint8], order: NDArray[np.int32], memory_bytes: int
    ) -> None: ...
    def advance(self, until: int, stop: Stop) -> bool: ...
    def nodes(self) -> NDArray[np.uint32]: ...
