from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from satcount.kernels.stop import Stop

class Structure:
    vertices: int
    edges: int
    fallible: int
    def __init__(
        self, vertices: int, ends: NDArray[np.int32], fallible: int, directed: bool, terminals: Sequence[int]
    ) -> None: ...
    def works(self, state: NDArray[np.uint8], stop: Stop) -> bool: ...

class Reach(Structure): ...
class Merging(Structure): ...
