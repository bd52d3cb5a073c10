"""An anytime model counter that says how sure it is. The names in `__all__` and `satcount.compat` are public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

# Each public name and its module, imported on first use so that a command loads only what it runs.
_HOMES = {
    "InputError": "errors",
    "InputWarning": "errors",
    "Result": "run.result",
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

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'satcount' has no attribute {name!r}")
        return getattr(import_module(f"satcount.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
