from collections.abc import Sequence

import numpy as np
from numpy.random import SeedSequence
from numpy.typing import NDArray

from satcount.kernels.reliability.structure import Structure
from satcount.kernels.stop import Stop

def log_tail(rates: Sequence[float]) -> float: ...

class Evolution:
    def __init__(self, structure: Structure, failures: Sequence[float]) -> None: ...

class Permutations(Evolution):
    def sample(
        self, seed: SeedSequence, count: int, capacities: NDArray[np.float64] | None, stop: Stop
    ) -> tuple[float, float]: ...

class Population(Evolution):
    level: float
    def start(self, seed: SeedSequence, size: int, capacities: NDArray[np.float64] | None, stop: Stop) -> None: ...
    def attempt(self, level: float, sweeps: int) -> tuple[float, float]: ...
    def accept(self) -> None: ...

class TimedPopulation(Population): ...

class CountedPopulation(Population):
    survivors: list[float]
