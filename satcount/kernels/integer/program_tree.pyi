import numpy as np
from numpy.typing import NDArray

from satcount.cnf.program import Rows
from satcount.kernels.stop import Stop
from satcount.kernels.tree import Tree
from satcount.methods.integer.layout import Layout

def fit_multipliers(
    rows: Rows, low: NDArray[np.float64], high: NDArray[np.float64], sweeps: int, stop: Stop
) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...

class ProgramTree(Tree):
    def __init__(self, layout: Layout, multipliers: NDArray[np.float64], damping: float) -> None: ...
