"""An anytime model counter that says how sure it is. The names in `__all__` and `satcount.compat` are public."""

from importlib import import_module
from typing import Any

from satcount.catalog import PUBLIC

__version__ = "0.3.0"
__all__ = list(PUBLIC)


def __getattr__(name: str) -> Any:
    if name not in PUBLIC:
        raise AttributeError(f"module 'satcount' has no attribute {name!r}")
    return getattr(import_module(f"satcount.{PUBLIC[name].module}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
