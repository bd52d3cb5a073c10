"""What the searches of one formula have in common within a process: its clauses, its weights and the cache."""

import threading
import weakref
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from satcount.cnf.formula import Formula
from satcount.kernels.exact.counter import Counter, Memory, Problem
from satcount.methods.exact.weights import KernelWeights

SHOWN = 2

Roles = NDArray[np.uint8]
Priorities = NDArray[np.float32]


class Style(IntEnum):
    """As in cython_ext/exact/branching.h."""

    STRUCTURE = 0
    PRESSURE = 1
    PLAIN = 2


class Setting:
    """Pickled to another process, it becomes the one copy there, with `remote_bytes` of cache for each thread."""

    def __init__(
        self, formula: Formula, roles: Roles, seed: int, cache_bytes: int, remote_bytes: int, recording: bool = False
    ) -> None:
        self.formula, self.roles, self.seed, self.recording = formula, roles, seed, recording
        self.problem = Problem(roles, formula.clauses.literals, formula.clauses.starts)
        self.weights = KernelWeights(None if recording else formula.weights)
        self.memory = Memory(self.problem, cache_bytes, seed, recording)
        self._remote_bytes = remote_bytes
        self._remote_threads: set[int] | None = None
        self._name: str | None = None

    @property
    def literals(self) -> int:
        return len(self.formula.clauses.literals)

    def counter(self, style: Style, priorities: Priorities | None = None) -> Counter:
        if self._remote_threads is not None:
            self._remote_threads.add(threading.get_ident())
            self.memory.allow(self._remote_bytes * len(self._remote_threads))
        counter = Counter(self.problem, self.memory, style, self.weights.real)
        self.weights.install(counter)
        if priorities is not None:
            counter.follow(priorities)
        return counter

    def __reduce__(self) -> tuple[object, ...]:
        from uuid import uuid4

        self._name = self._name or uuid4().hex
        return _copy_here, (self._name, self.formula, self.roles, self.seed, self._remote_bytes)


_copies: weakref.WeakValueDictionary[str, Setting] = weakref.WeakValueDictionary()


def _copy_here(name: str, formula: Formula, roles: Roles, seed: int, remote_bytes: int) -> Setting:
    if (copy := _copies.get(name)) is None:
        copy = Setting(formula, roles, seed, remote_bytes, remote_bytes)
        copy._remote_threads = set()
        copy.memory.share()
    return _copies.setdefault(name, copy)
