from typing import Any

import numpy as np
from numpy.random import SeedSequence
from numpy.typing import NDArray

from satcount.kernels.stop import Stop

LANES: int
MOST_LOG_ODDS: int

class Prefixes:
    def __init__(self, clauses: Any, order: NDArray[np.int32], log_odds: NDArray[np.float64]) -> None: ...
    def run(
        self,
        course: dict[str, Any],
        seed: SeedSequence,
        sheets: int,
        sweeps: int,
        stop: Stop,
        is_pilot: bool = False,
    ) -> tuple[Any, int]: ...
