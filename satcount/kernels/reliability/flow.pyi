from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from satcount.kernels.reliability.structure import Structure
from satcount.kernels.stop import Stop

class Flow(Structure):
    def __init__(
        self,
        vertices: int,
        ends: NDArray[np.int32],
        fallible: int,
        directed: bool,
        terminals: Sequence[int],
        capacities: Sequence[float],
        demand: float,
    ) -> None: ...
    def values(
        self, states: NDArray[np.uint8], capacities: NDArray[np.float64] | None, flows: NDArray[np.float64], stop: Stop
    ) -> None: ...
