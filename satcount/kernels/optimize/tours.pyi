import numpy as np
from numpy.random import SeedSequence
from numpy.typing import NDArray

from satcount.kernels.optimize.landscape import Landscape
from satcount.kernels.stop import Stop

class TourLandscape(Landscape):
    def __init__(self, distances: NDArray[np.int64], near: NDArray[np.int32], symmetric: bool) -> None: ...

def draw_permutations(
    chances: NDArray[np.float64], by_place: bool, count: int, seed: SeedSequence, stop: Stop
) -> NDArray[np.int64]: ...
