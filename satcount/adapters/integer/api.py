"""`satcount.integer`."""

from typing import Any

from satcount.adapters.integer.options import INTEGER_OPTIONS
from satcount.adapters.running import run_adapter
from satcount.formats.inputs import ProgramSource
from satcount.options.keywords import takes
from satcount.results.result import Result


@takes(INTEGER_OPTIONS)
def integer(source: ProgramSource, **options: Any) -> Result:
    """Count the integer solutions of linear constraints.

    `source` is an OPB, LP or MPS file, or constraints as `scipy.optimize.milp` takes them: a tuple `(A, low, high)`,
    a `LinearConstraint`, or a list of those. `A` may be sparse, and None is a missing side. With arrays, `bounds` is
    `(lower, upper)` or a `Bounds`; by default variables are at least 0, and the constraints have to limit them.

    >>> integer(([[1, 5, 10, 25]], 100, 100)).count
    242
    """
    from satcount.adapters.integer.problem import load

    return run_adapter("integer", load, source, INTEGER_OPTIONS, options)
