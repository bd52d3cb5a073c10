"""The options of every problem that is not given as a formula."""

from typing import Any

from satcount.counting.options import FORMULA_OPTIONS
from satcount.methods.options import METHOD
from satcount.options import Option
from satcount.options.run import CHECKPOINT, PROGRESS

VIA = Option(
    "via", str, "auto", "count on the problem itself, or through its formula", choices=("auto", "direct", "cnf")
)
EMIT_CNF: Option[Any] = Option(
    "emit_cnf",
    object,
    None,
    "also write a DIMACS formula with the same count to this file",
    metavar="FILE",
    python_type="Path",
)
# A problem that has several guides lists this with their names as its choices.
IMPORTANCE: Option[str | None] = Option(
    "importance", str, None, "SE's guess at a node's count on the direct route (default: the best in a pilot)"
)
READ_AS: Option[str | None] = Option(
    "read_as", str, None, "what a graph file's rows are, if they do not show it", choices=("edges", "adjacency", "lgl")
)

ADAPTER_OPTIONS: tuple[Option[Any], ...] = (METHOD, VIA, EMIT_CNF, *FORMULA_OPTIONS, PROGRESS, CHECKPOINT)
