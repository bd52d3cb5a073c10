"""Sparse tables along a decomposition. cython_ext/diagrams/sparse_tables.h has the method."""

import numpy as np

from satcount.kernels.ddnnf.circuit import Circuit, Counts
from satcount.kernels.diagrams.compilers import SparseTables
from satcount.kernels.exact.counter import Decomposition
from satcount.methods.exact.setting import SHOWN, Setting
from satcount.numbers import Number
from satcount.results.estimate import Estimate
from satcount.schedule.run import Run
from satcount.schedule.task import Task

_NODE_WORK = 30  # to count it


class Sparse(Task):
    """The cost of a step is known just before it. Work is saved up for a dear one, and meanwhile others have the core.

    `value` leaves out the formula's multiplier. In a recording it only says that the `circuit` is there.
    """

    name = "sparse tables"

    def __init__(self, setting: Setting, decomposition: Decomposition, run: Run) -> None:
        self._setting, self._run, self.log2_cost = setting, run, decomposition.log2_cost
        mentioned = (setting.roles == SHOWN) & setting.recording
        mentioned[list(setting.weights.variables)] = True
        memory_bytes = run.memory_bytes // 2
        self._tables: SparseTables | None = SparseTables(
            setting.problem, mentioned.view(np.uint8), decomposition.order(), memory_bytes
        )
        self.circuit: Circuit | None = None
        self.value: Number | None = None

    def advance(self, work: float) -> None:
        assert self._tables
        self.finished = self._tables.advance(int(self.work + work), self._run.stop)
        self.work = max(self._tables.work, self.work + (0 if self.finished else work))
        if self.finished and not self._tables.failed:
            self.circuit = Circuit(self._tables.nodes(), self._setting.formula.variables)
            self.close()
            self.value = 1 if self._setting.recording else self._count(self.circuit)

    def _count(self, circuit: Circuit) -> Number | None:
        weights, self.circuit = self._setting.weights, None
        self.work += _NODE_WORK * len(circuit)
        counts = Counts(circuit, weights.real, self._run.memory_bytes // 2)
        weights.install(counts)
        try:
            return weights.value_of(counts.count((), self._run.stop))
        except MemoryError:
            return None

    def finding(self) -> Estimate:
        return Estimate(self.name)

    def close(self) -> None:
        self._tables = None
