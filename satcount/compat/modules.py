"""Puts the stand-ins where `import pyapproxmc` and `import pyunigen` look first."""

import sys
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec

from satcount import __version__
from satcount.compat.classes import Counter, Sampler

# Each module, its class, and PySAT's wrapper, which remembers at its import whether the module was there.
_MODULES = (("pyapproxmc", Counter, "pysat.allies.approxmc"), ("pyunigen", Sampler, "pysat.allies.unigen"))


def install(proofs_only: bool = False) -> None:
    """Make `import pyapproxmc` and `import pyunigen` give satcount's classes, in this process only.

    Call it before importing the code that uses them; only PySAT's wrappers may have been imported earlier.
    """
    for name, kind, wrapper in _MODULES:
        module = module_from_spec(ModuleSpec(name, None, origin="satcount.compat"))
        stand_in = type(kind.__name__, (kind,), {"proofs_only": True}) if proofs_only else kind
        vars(module).update({stand_in.__name__: stand_in, "__version__": __version__, "VERSION": __version__})
        sys.modules[name] = module
        if wrapper in sys.modules:
            vars(sys.modules[wrapper]).update({name: module, f"{name}_present": True})
