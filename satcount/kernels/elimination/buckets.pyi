from typing import Any

import numpy as np
from numpy.random import SeedSequence
from numpy.typing import NDArray

from satcount.kernels.enumeration.tree import Tree
from satcount.kernels.stop import Stop

class Network:
    def __init__(self, graph: Any, hidden: NDArray[np.bool_]) -> None: ...

class Plan:
    exact: bool
    work: float
    guided_work: float
    peak_bytes: float
    def __init__(
        self,
        network: Network,
        order: NDArray[np.int32],
        limit: float = ...,
        keeping: int = 0,
        memory_bytes: float = ...,
    ) -> None: ...

class Pass:
    work: float
    def __init__(self, plan: Plan, modulus: int = 0, in_logs: bool = False) -> None: ...
    def advance(self, work: float, stop: Stop) -> bool: ...
    def result(self) -> tuple[float, int, float, float] | None: ...

class MiniBuckets(Pass):
    def __init__(self, plan: Plan) -> None: ...
    def start_forward(self) -> None: ...
    def start_backward(self) -> None: ...
    def marginals(self) -> NDArray[np.float64]: ...

class Guide:
    path_work: float
    most_values: int
    def __init__(self, tables: MiniBuckets, log_root: float, keeps_all: bool = False) -> None: ...
    def draw(self, seed: SeedSequence, paths: int, stop: Stop) -> tuple[float, float]: ...
    def rows(self, seed: SeedSequence, count: int, stop: Stop) -> NDArray[np.uint16]: ...

class BucketTree(Tree):
    def __init__(self, guide: Guide) -> None: ...
    def leaves(self) -> tuple[NDArray[np.float64], NDArray[np.uint16]]: ...
