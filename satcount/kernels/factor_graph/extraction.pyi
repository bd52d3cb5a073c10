from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satcount.kernels.stop import Stop

def belief_factors(
    variables: int, clauses: Any, stop: Stop
) -> tuple[list[int], list[int], NDArray[np.int32], NDArray[np.int64]]: ...

class Extraction:
    def __init__(
        self, clauses: Any, log_weights: NDArray[np.float64], work: int, stop: Stop, reversible: bool = ...
    ) -> None: ...
    def fields(self, rows: Callable[[NDArray[np.int32], NDArray[np.int64]], Any]) -> dict[str, Any]: ...
    def complete(self, values: NDArray[np.uint8], seed: int) -> NDArray[np.bool_]: ...
