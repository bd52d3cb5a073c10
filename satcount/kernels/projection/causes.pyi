import numpy as np
from numpy.typing import NDArray

from satcount.cnf.formula import Clauses
from satcount.kernels.stop import Stop

def defined(
    clauses: Clauses, roles: NDArray[np.uint8], work: int, stop: Stop
) -> tuple[NDArray[np.int32], NDArray[np.int64], NDArray[np.uint8], int]: ...
def causes_of(
    clauses: Clauses, roles: NDArray[np.uint8], work: int, stop: Stop
) -> tuple[list[NDArray[np.int32]], int]: ...
