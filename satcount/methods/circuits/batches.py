"""Counts and their derivatives for many vectors of weights, across vector lanes and threads."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satcount.cnf.compilation import NO_PROBE, Compilation, Mask
from satcount.errors import InputError
from satcount.kernels.ddnnf.circuit import LANES, Evaluator
from satcount.kernels.stop import Stop

Reals = NDArray[np.float64]

_NODE_BYTES = 16  # for each lane
_SLICE_NODES = 50_000_000  # times rows: between two looks at Ctrl-C
_LEAST_NODES_A_THREAD = 2_000_000


def checked_weights(given: Any, variables: int) -> Reals:
    try:
        weights = np.asarray(given)
        is_real = weights.dtype.kind in "biuf"
    except ValueError:
        is_real = False
    if not is_real:
        raise InputError("weights must be an array of real numbers")
    if weights.shape[-2:] != (variables, 2):
        raise InputError(f"weights must have the shape (..., {variables}, 2), and not {weights.shape}")
    weights = np.ascontiguousarray(weights, np.float64)
    if not (weights.min(initial=0) >= 0 and weights.max(initial=0) < math.inf):
        place = tuple(np.argwhere(~((weights >= 0) & (weights < math.inf)))[0].tolist())
        raise InputError(f"weights must be finite and not negative, but the one at {place} is {weights[place]}")
    return weights


def uneven_in(weights: Reals) -> Mask:
    """The variables whose two weights differ in some row."""
    differ = weights[..., 0] != weights[..., 1]
    return np.append(False, differ.any(axis=tuple(range(differ.ndim - 1))))


class Batches:
    """The compilation tells of all shown variables. It keeps its scratch memory between calls."""

    def __init__(self, compilation: Compilation) -> None:
        self.compilation = compilation
        self._evaluators: list[Evaluator] = []

    def evaluate(self, weights: Reals, jobs: int, memory_bytes: int) -> tuple[Reals, Reals]:
        """The circuit covers each variable whose weights are uneven."""
        logs, gradients = np.empty(weights.shape[:-2]), np.zeros(weights.shape)
        nodes, shape = len(self.compilation.nodes) + weights.shape[-2], (logs.size, 2 * weights.shape[-2])
        rows, flat_logs, flat_gradients = weights.reshape(shape), logs.reshape(-1), gradients.reshape(shape)
        fitting = memory_bytes // (_NODE_BYTES * nodes)
        lanes = LANES if fitting >= LANES else 1
        threads = max(1, min(jobs, fitting // lanes, len(rows) // lanes, len(rows) * nodes // _LEAST_NODES_A_THREAD))
        self._evaluators += [self._new_evaluator() for _ in range(threads - len(self._evaluators))]
        size = lanes * max(1, min(_SLICE_NODES // nodes // lanes, math.ceil(len(rows) / lanes / threads)))

        def evaluate(thread: int, first: int) -> None:
            own = slice(first + thread * size, first + (thread + 1) * size)
            self._evaluators[thread].evaluate(rows[own], flat_logs[own], flat_gradients[own], lanes, Stop())

        if threads == 1:
            for first in range(0, len(rows), size):
                evaluate(0, first)
        else:
            with ThreadPoolExecutor(threads, "satcount") as pool:
                for first in range(0, len(rows), threads * size):
                    list(pool.map(evaluate, range(threads), [first] * threads))
        return logs, gradients

    def _new_evaluator(self) -> Evaluator:
        each = self.compilation
        probes = np.full(len(each.covered), NO_PROBE, np.int32) if each.probes is None else each.probes
        return Evaluator(each.circuit, each.nodes, each.covered.view(np.uint8), probes)
