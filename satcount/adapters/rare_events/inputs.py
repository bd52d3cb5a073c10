"""Independent inputs from scipy.stats, each as a rising function of one standard normal."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from satcount.errors import InputError
from satcount.kernels.rare_events.normal import interpolate
from satcount.kernels.stop import Stop
from satcount.statistics.log_weights import Reals

MAX_INPUTS = 10_000

_FARTHEST = 37.5  # normals beyond this have a tail that a double cannot hold
_TABLE_REACH = 12.0
_NODES = np.linspace(-_TABLE_REACH, _TABLE_REACH, 6145)
_MOST_STEPS = 1 << 16  # values of a discrete law that are listed on each side of its median


class Inputs:
    """scipy's quantiles can take microseconds each, so they are tabulated. Between nodes they are taken as linear,
    which moves a normal by 1e-5 or so. The far tails, and the cells in which a discrete law steps, are computed.
    """

    def __init__(self, given: Any, stop: Stop) -> None:
        self.laws = _laws(given)
        self.width = len(self.laws)
        self._quantiles: list[Callable[[Reals], Reals]] = []
        places: dict[object, int] = {}
        tables: list[Reals] = []
        for column, law in enumerate(self.laws):
            if _identity(law) not in places:
                places[_identity(law)] = len(tables)
                tables.append(self._tabulate(law, column, stop))
        self._tables = np.array(tables)
        self._table_of = np.array([places[_identity(law)] for law in self.laws], np.int32)

    def _tabulate(self, law: Any, column: int, stop: Stop) -> Reals:
        median = np.asarray(_inverses(law)[0](0.5))
        if median.ndim or not np.isfinite(median):
            cause = "has arrays as parameters; give one distribution an input" if median.ndim else "has bad parameters"
            raise InputError(f"the distribution of input {column} {cause}")
        discrete = _is_discrete(law)
        self._quantiles.append(_Steps(law, int(median)) if _has_integer_steps(law) else partial(_quantile, law))
        parts = []
        for nodes in np.array_split(_NODES, 8):  # some laws find each quantile by a slow search
            stop.check()
            parts.append(self._quantiles[-1](nodes))
        table = np.concatenate(parts)
        unusable = ~np.isfinite(table)
        if discrete:
            unusable[1:] |= table[1:] != table[:-1]
        return np.where(unusable, np.nan, table)

    def __call__(self, normals: Reals) -> Reals:
        """A new array with a point in each row. Its columns are contiguous, as most scores work column by column."""
        columns = np.empty(normals.shape[::-1])
        if interpolate(normals, self._tables, self._table_of, _TABLE_REACH, columns):
            inputs, rows = np.divmod(np.flatnonzero(np.isnan(columns)), len(normals))
            for table in np.unique(self._table_of[inputs]):
                own = self._table_of[inputs] == table
                wanted = normals[rows[own], inputs[own]].clip(-_FARTHEST, _FARTHEST)
                columns[inputs[own], rows[own]] = values = self._quantiles[table](wanted)
                if np.isnan(values).any():
                    tail = ndtr(-abs(wanted[np.isnan(values)][0]))
                    raise InputError(f"scipy gives no quantile of input {inputs[own][0]} at a tail of {tail:.1e}")
        return columns.T

    def draw(self, count: int, generator: np.random.Generator) -> Reals:
        return self(generator.standard_normal((count, self.width)))


def _laws(given: Any) -> list[Any]:
    laws = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not 0 < len(laws) <= MAX_INPUTS:
        raise InputError(f"there must be between 1 and {MAX_INPUTS:,} inputs, not {len(laws):,}")
    for column, law in enumerate(laws):
        if not all(map(callable, _inverses(law))):
            raise InputError(f"input {column} must be a distribution of one variable from scipy.stats, not {law!r}")
        if getattr(law, "numargs", 0):
            raise InputError(f"the distribution of input {column} needs its parameters, as in {law.name}({law.shapes})")
    return laws


def _inverses(law: Any) -> tuple[Any, Any]:
    """Of the lower and the upper tail, by scipy's old names or its new ones."""
    return getattr(law, "ppf", getattr(law, "icdf", None)), getattr(law, "isf", getattr(law, "iccdf", None))


def _identity(law: Any) -> object:
    """Equal for `expon(scale=2)` written twice, so that the two share a table."""
    family = getattr(law, "dist", None)
    if type(family).__name__.endswith("_gen") and type(family).__module__.startswith("scipy."):
        parameters = (*law.args, *law.kwds.values())
        if all(isinstance(value, int | float) for value in parameters):
            return type(family), tuple(law.kwds), parameters
    return id(law)


def _is_discrete(law: Any) -> bool:
    if hasattr(law, "icdf"):  # the new classes all have a pmf
        return bool(law.pmf(law.icdf(0.5)) > 0) if hasattr(law, "pmf") else False
    return hasattr(law, "pmf")


def _has_integer_steps(law: Any) -> bool:
    listed = hasattr(getattr(law, "dist", law), "xk")
    return _is_discrete(law) and hasattr(law, "sf") and not listed and float(law.ppf(0.5)).is_integer()


def _quantile(law: Any, normals: Reals) -> Reals:
    """Each tail is inverted from its own side, where its probability keeps its digits."""
    values = np.empty(len(normals))
    for inverse, side in zip(_inverses(law), (normals <= 0, normals > 0), strict=True):
        if side.any():
            with np.errstate(all="ignore"):
                values[side] = inverse(ndtr(-abs(normals[side])))
    return values


class _Steps:
    """The quantiles of a law on the integers, from its tails: scipy's own inverse often stops at 1e-16."""

    def __init__(self, law: Any, median: int) -> None:
        def reach(tail: Callable[[int], float], direction: int) -> int:
            distance = 1
            while distance < _MOST_STEPS and tail(median + direction * distance) > 0:
                distance *= 2
            return median + direction * distance

        self._law, self._first = law, reach(law.cdf, -1)
        values = np.arange(self._first, reach(law.sf, 1) + 1)
        ends = np.concatenate([ndtri(law.cdf(values[values < median])), -ndtri(law.sf(values[values >= median]))])
        self._ends = np.maximum.accumulate(np.nan_to_num(ends, nan=-math.inf, posinf=math.inf, neginf=-math.inf))

    def __call__(self, normals: Reals) -> Reals:
        places = self._ends.searchsorted(normals)
        values = (self._first + places).astype(np.float64)
        unlisted = (places == 0) | (places == len(self._ends))
        values[unlisted] = _quantile(self._law, normals[unlisted])
        return values
