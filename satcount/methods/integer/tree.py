"""Stochastic enumeration of an integer program."""

from functools import partial

from satcount.kernels.integer.program_tree import ProgramTree, fit_multipliers
from satcount.kernels.stop import Stop
from satcount.methods.integer.layout import Layout
from satcount.methods.tree_search import TreeSearch

_FITTING_WORK = 4_000_000  # entries visited
_FEWEST_SWEEPS, _MOST_SWEEPS = 10, 200
_WIDEST_BRANCHING = 24


def tree_search(layout: Layout, stop: Stop) -> TreeSearch:
    sweeps = min(_MOST_SWEEPS, max(_FEWEST_SWEEPS, _FITTING_WORK // len(layout.entries)))
    multipliers = fit_multipliers(layout.rows, *layout.binding_sides(), sweeps, stop)
    branching = min(_WIDEST_BRANCHING, int(layout.rows.spans.max()) + 1)
    return TreeSearch(partial(ProgramTree, layout, multipliers), branching)
