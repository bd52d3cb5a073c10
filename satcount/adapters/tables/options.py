"""The options of binary tables and degree sequences."""

from dataclasses import replace
from typing import Any

from satcount.adapters.options import ADAPTER_OPTIONS, READ_AS
from satcount.methods.options import METHOD, METHODS
from satcount.options import Option, between

ROWS: Option[Any] = Option(
    "rows",
    object,
    None,
    "the row sums: 3,2,2 or 3,2x2, or a file of them",
    metavar="SUMS",
    python_type="Path | Iterable[int]",
)
COLUMNS: Option[Any] = Option(
    "columns",
    object,
    None,
    "the column sums",
    metavar="SUMS",
    python_type="Path | Iterable[int]",
)
GRAPH: Option[Any] = Option(
    "graph",
    object,
    None,
    "take the degrees of this graph",
    metavar="FILE",
    python_type="GraphSource",
)
SAMPLE: Option[int | None] = Option(
    "sample", int, None, "also draw this many from the uniform law", metavar="K", **between(1, 10**7)
)
SAMPLER = Option(
    "sampler", str, "auto", "rejection is exactly uniform; metropolis is nearly so, and always quick",
    choices=("auto", "rejection", "metropolis"),
)  # fmt: skip
STATISTIC: Option[Any] = Option(
    "statistic",
    object,
    None,
    "test the table by cooccurrence, c-score or checkerboards",
    metavar="NAME",
    python_type="str | Callable[[Any], Any]",
)
QUANTILES: Option[Any] = Option(
    "quantiles",
    object,
    "0.025,0.5,0.975",
    "of the statistic under the uniform law",
    metavar="SHARES",
    python_type="str | Iterable[float]",
)
DRAWS: Option[int | None] = Option(
    "draws", int, None, "tables behind the statistic (default: until the p-value is within epsilon, up to a million)",
    metavar="N", **between(100, 5 * 10**7),
)  # fmt: skip
FIRST_ROW: Option[str | None] = Option(
    "first_row", str, None, "what a file's first row of numbers is, if it does not show it", choices=("data", "header")
)


def _with_methods(*more: str) -> tuple[Option[Any], ...]:
    method = replace(METHOD, choices=("auto", *more, *(name for name in METHODS if name != "auto")))
    return tuple(method if option is METHOD else option for option in ADAPTER_OPTIONS)


DEGREES_OPTIONS: tuple[Option[Any], ...] = (GRAPH, READ_AS, SAMPLE, *_with_methods("sis"))
TABLES_OPTIONS: tuple[Option[Any], ...] = (
    ROWS, COLUMNS, FIRST_ROW, SAMPLE, SAMPLER, STATISTIC, QUANTILES, DRAWS, *_with_methods("sis", "blanchet"),
)  # fmt: skip
