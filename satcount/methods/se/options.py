"""The options of stochastic enumeration."""

from typing import Any

from satcount.methods.options import BUDGET
from satcount.options import Option, between

STEP = Option("step", int, 1, "levels between two selections of SE", metavar="R", **between(1, 16))
SELECTION = Option(
    "selection", str, "threshold", "how SE picks the nodes that it keeps", choices=("threshold", "jensen")
)
GUIDE: Option[str | None] = Option(
    "guide", str, None, "SE's guess at a node's count (default: a race of guides)",
    choices=("none", "uniform", "moment", "bethe", "mini-bucket"),
)  # fmt: skip
LOOK_AHEAD = Option("look_ahead", bool, True, "let SE pick a child before propagation has tested it")

TREE_OPTIONS: tuple[Option[Any], ...] = (BUDGET, STEP, SELECTION)
SE_OPTIONS: tuple[Option[Any], ...] = (*TREE_OPTIONS, GUIDE, LOOK_AHEAD)
