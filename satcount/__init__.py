"""An anytime model counter that says how sure it is. The names in `__all__` and `satcount.compat` are public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

# Each public name and its module, imported on first use so that a command loads only what it runs.
_HOMES = {
    "InputError": "errors",
    "InputWarning": "errors",
    "Result": "run.result",
    "Optimum": "run.optimum",
    "Samples": "run.samples",
    "Solution": "run.solution",
    "count": "api.count",
    "Counter": "api.counter",
    "sample": "api.sample",
    "solve": "api.solve",
    "permanent": "api.graphs",
    "matchings": "api.graphs",
    "paths": "api.graphs",
    "hamiltonian": "api.graphs",
    "colorings": "api.graphs",
    "independent_sets": "api.graphs",
    "cliques": "api.graphs",
    "walks": "api.graphs",
    "linear_extensions": "api.graphs",
    "degrees": "api.margins",
    "tables": "api.margins",
    "integer": "api.integer",
    "estimate_tree": "api.tree",
    "reliability": "api.reliability",
    "rare_event": "api.rare_events",
    "expectation": "api.rare_events",
    "optimize": "api.optimize",
}
__all__ = list(_HOMES)

if TYPE_CHECKING:
    from satcount.api.count import count as count
    from satcount.api.counter import Counter as Counter
    from satcount.api.graphs import cliques as cliques
    from satcount.api.graphs import colorings as colorings
    from satcount.api.graphs import hamiltonian as hamiltonian
    from satcount.api.graphs import independent_sets as independent_sets
    from satcount.api.graphs import linear_extensions as linear_extensions
    from satcount.api.graphs import matchings as matchings
    from satcount.api.graphs import paths as paths
    from satcount.api.graphs import permanent as permanent
    from satcount.api.graphs import walks as walks
    from satcount.api.integer import integer as integer
    from satcount.api.margins import degrees as degrees
    from satcount.api.margins import tables as tables
    from satcount.api.optimize import optimize as optimize
    from satcount.api.rare_events import expectation as expectation
    from satcount.api.rare_events import rare_event as rare_event
    from satcount.api.reliability import reliability as reliability
    from satcount.api.sample import sample as sample
    from satcount.api.solve import solve as solve
    from satcount.api.tree import estimate_tree as estimate_tree
    from satcount.errors import InputError as InputError
    from satcount.errors import InputWarning as InputWarning
    from satcount.run.optimum import Optimum as Optimum
    from satcount.run.result import Result as Result
    from satcount.run.samples import Samples as Samples
    from satcount.run.solution import Solution as Solution
else:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'satcount' has no attribute {name!r}")
        return getattr(import_module(f"satcount.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
