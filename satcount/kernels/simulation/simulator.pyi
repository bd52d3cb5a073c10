from typing import Any

import numpy as np
from numpy.random import SeedSequence
from numpy.typing import NDArray

from satcount.kernels.stop import Stop

LANES: int

def circuit_of(
    clauses: Any, shown: NDArray[np.uint8], log_odds: NDArray[np.float64], stop: Stop, keeps_hits: bool = False
) -> tuple[Simulator, NDArray[np.bool_], int] | tuple[None, None, int]: ...

class Simulator:
    def __init__(self, code: NDArray[np.int32], registers: int, outputs: NDArray[np.uint32]) -> None: ...
    @property
    def draws(self) -> int: ...
    @property
    def pass_work(self) -> int: ...
    def sample(self, seed: SeedSequence, work: int, stop: Stop) -> tuple[int, int, int]: ...
    def hits(
        self, seed: SeedSequence, passes: int, most_rows: int, stop: Stop
    ) -> tuple[int, int, int, NDArray[np.bool_]]: ...
    def enumerate(self, first: int, last: int, stop: Stop) -> tuple[int, int, int]: ...
