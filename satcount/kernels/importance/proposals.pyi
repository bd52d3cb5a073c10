import numpy as np
from numpy.random import SeedSequence
from numpy.typing import NDArray

from satcount.kernels.importance.descent import Descent
from satcount.kernels.stop import Stop

class TableSampler(Descent):
    def target(self, propagate: bool) -> int: ...
    def draw(
        self,
        seed: SeedSequence,
        chances: NDArray[np.float64],
        propagate: bool,
        stop: Stop,
        choices: NDArray[np.int8],
        scores: NDArray[np.float64],
        log_weights: NDArray[np.float64],
    ) -> None: ...
    def log_mean(
        self, seed: SeedSequence, chances: NDArray[np.float64], propagate: bool, stop: Stop, samples: int
    ) -> float: ...

class SearchSampler(Descent):
    def propose(self, beliefs: NDArray[np.float64]) -> None: ...
    def log_mean(self, seed: SeedSequence, stop: Stop, samples: int) -> float: ...
    def draw(
        self, seed: SeedSequence, stop: Stop, signs: NDArray[np.int8], log_weights: NDArray[np.float64]
    ) -> None: ...
