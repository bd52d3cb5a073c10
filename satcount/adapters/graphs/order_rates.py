"""A guide for linear extensions, by belief propagation on the order polytope.

Give each element a time in [0, 1], uniformly among those that respect the order. An element whose predecessors have
passed occurs at a rate that depends on the time and on all that must follow it. The number of ways to finish an order
is then about proportional to the product of the rates of the elements that are placed.
"""

import numpy as np

from satcount.adapters.graphs.adjacency import Adjacency, Reals
from satcount.kernels.stop import Stop

_CELLS = 2_000_000  # arcs times instants
_MOST_ELEMENTS = 3000
_INSTANTS = (32, 512)
_SWEEPS = 6
_EPOCHS = 64


def _log_integrals(logs: Reals) -> Reals:
    """From the start to each instant, up to a factor for each row."""
    values = np.exp(logs - logs.max(axis=-1, keepdims=True))
    return np.log(np.cumsum(values, axis=-1) - values / 2 + 1e-300)


def is_affordable(successors: Adjacency) -> bool:
    return successors.size <= _MOST_ELEMENTS and len(successors.targets) * _INSTANTS[0] <= _CELLS


def log_rates(successors: Adjacency, trust: float, stop: Stop) -> Reals:
    """By epoch and element. The elements are numbered in an order that respects the arcs.

    Messages are raised to the power `trust`: below 1 that makes up for what short cycles count twice.
    """
    size, starts = successors.size, successors.starts
    instants = int(np.clip(min(4 * size, _CELLS // (len(successors.targets) + size)), *_INSTANTS))
    by_target = np.argsort(successors.targets, kind="stable")
    arcs_in = np.split(by_target, np.cumsum(np.bincount(successors.targets, minlength=size))[:-1])
    arcs_out = [slice(starts[element], starts[element + 1]) for element in range(size)]
    to_later, to_earlier = np.zeros((2, len(successors.targets), instants))

    def belief(element: int) -> Reals:
        stop.check()
        return trust * (to_later[arcs_in[element]].sum(axis=0) + to_earlier[arcs_out[element]].sum(axis=0))

    for _ in range(_SWEEPS):
        for element, arcs in enumerate(arcs_out):
            to_later[arcs] = _log_integrals(belief(element) - to_earlier[arcs])
        for element, into in reversed(list(enumerate(arcs_in))):
            to_earlier[into] = _log_integrals((belief(element) - to_later[into])[:, ::-1])[:, ::-1]

    # An epoch takes the rates of the instant by which its share of the elements is expected to have occurred.
    beliefs = np.array([belief(element) for element in range(size)])
    occurred = np.exp(beliefs - np.logaddexp.reduce(beliefs, axis=1, keepdims=True)).mean(axis=0).cumsum()
    epochs = min(size, _EPOCHS)
    middles = np.minimum(occurred.searchsorted((np.arange(epochs) + 0.5) / epochs), instants - 3)
    density = trust * np.array([to_earlier[arcs].sum(axis=0) for arcs in arcs_out])
    chances = np.exp(density - np.logaddexp.accumulate(density[:, ::-1], axis=1)[:, ::-1])[:, middles]
    return np.ascontiguousarray(np.log(-np.log1p(-np.clip(chances, 1e-9, 1 - 1e-9))).T)
