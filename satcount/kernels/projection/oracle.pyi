from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.random import SeedSequence
from numpy.typing import NDArray

from satcount.cnf.formula import Clauses
from satcount.kernels.stop import Stop

class Oracle:
    work: int
    def __init__(self, clauses: Clauses, support: NDArray[np.uint8], log_odds: NDArray[np.float64]) -> None: ...
    def draw(self, seed: SeedSequence, draws: int, call_work: int, stop: Stop) -> tuple[int, int, int]: ...
    def extend(
        self,
        rows: NDArray[np.uint8],
        column_of: NDArray[np.int32],
        found: NDArray[np.int32],
        stop: Stop,
        writes: bool = False,
    ) -> int: ...
    def plan_tilts(
        self, tilted: Sequence[int], renewal: float, seed: SeedSequence, particles: int, most_work: int, stop: Stop
    ) -> tuple[list[dict[str, Any]], int]: ...
    def climb_tilts(
        self,
        tilted: Sequence[int],
        ladder: list[dict[str, Any]],
        seed: SeedSequence,
        particles: int,
        most_work: int,
        stop: Stop,
    ) -> tuple[float, int]: ...
