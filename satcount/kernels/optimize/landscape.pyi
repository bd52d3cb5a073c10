import numpy as np
from numpy.random import SeedSequence
from numpy.typing import NDArray

from satcount.kernels.splitting.levels import LevelModel
from satcount.kernels.stop import Stop

class Landscape(LevelModel):
    width: int
    def start_from(self, solution: NDArray[np.int64], least_score: float) -> None: ...
    def scores_of(self, solutions: NDArray[np.int64], stop: Stop) -> NDArray[np.float64]: ...
    def descend(
        self, solution: NDArray[np.int64], most_sweeps: int, seed: SeedSequence, stop: Stop
    ) -> tuple[NDArray[np.int64], float]: ...
