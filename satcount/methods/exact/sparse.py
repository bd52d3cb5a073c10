"""Sparse tables along a decomposition. cython_ext/diagrams/sparse_tables.h has the method."""

from dataclasses import replace

import numpy as np

from satcount.cnf.compilation import Compilation
from satcount.kernels.ddnnf.circuit import Circuit
from satcount.kernels.diagrams.compilers import SparseTables
from satcount.kernels.exact.counter import Decomposition
from satcount.methods.exact.circuit_counts import count_once
from satcount.methods.exact.setting import SHOWN, Setting
from satcount.numbers import Number
from satcount.results.estimate import Estimate, Rounding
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
        self._mentioned = mentioned = (setting.roles == SHOWN) & setting.recording
        mentioned[list(setting.weights.variables)] = True
        memory_bytes = run.memory_bytes // 2
        self._tables: SparseTables | None = SparseTables(
            setting.problem, mentioned.view(np.uint8), decomposition.order(), memory_bytes
        )
        self.circuit: Circuit | None = None
        self.value: Number | None = None
        self.rounding = Rounding()

    def advance(self, work: float) -> None:
        assert self._tables
        self.finished = self._tables.advance(int(self.work + work), self._run.stop)
        self.work = max(self._tables.work, self.work + (0 if self.finished else work))
        if self.finished and not self._tables.failed:
            self.circuit = Circuit(self._tables.nodes(), self._setting.formula.variables)
            self.close()
            if self._setting.recording:
                self.value = 1
            else:
                self._count(Compilation(self.circuit, self._mentioned))

    def _count(self, compilation: Compilation) -> None:
        self.circuit, self.work = None, self.work + _NODE_WORK * len(compilation.nodes)
        if counted := count_once(replace(self._setting.formula, multiplier=1), compilation, self._run):
            self.value, self.rounding = counted

    def finding(self) -> Estimate:
        return Estimate(self.name)

    def close(self) -> None:
        self._tables = None
