"""The options of `reliability`."""

import math
from typing import Any

from satcount.adapters.options import ADAPTER_OPTIONS, READ_AS
from satcount.methods.options import METHOD, METHODS
from satcount.options import Option, between, inside

DIRECT_METHODS = ("spectrum", "permutation")  # the others have a form for formulas

DEMAND: Option[float | None] = Option(
    "demand", float, None, "the network fails if its maximum flow is below D (default: if terminals are cut off)",
    metavar="D", allows=lambda value: 0 <= value < math.inf, expects="finite and 0 or more",
)  # fmt: skip
FAILURE: Option[float | None] = Option(
    "failure", float, None, "each edge's probability of failing (default: the file's column)", metavar="Q",
    **between(0, 1),
)  # fmt: skip
SOURCE: Option[Any] = Option(
    "source",
    object,
    None,
    "where the flow starts (default: the file's)",
    metavar="S",
    python_type="Hashable",
)
TARGET: Option[Any] = Option(
    "target",
    object,
    None,
    "where the flow ends (default: the file's)",
    metavar="T",
    python_type="Hashable",
)
TERMINALS: Option[Any] = Option(
    "terminals",
    object,
    None,
    "the vertices that must stay connected: 1,5,9 or all",
    metavar="LIST",
    python_type="str | Iterable[Hashable]",
)
DIRECTED = Option("directed", bool, False, "read each row of an edge list as a one-way arc")
CURVE = Option("curve", bool, False, "print the D-spectrum and the curve over Q, and bring all of it within epsilon")
SPREAD: Option[float | None] = Option(
    "spread", float, None, "each capacity is random: its value plus W times the noise", metavar="W",
    allows=lambda value: 0 <= value < math.inf, expects="finite and 0 or more",
)  # fmt: skip
NOISE: Option[Any] = Option(
    "noise",
    object,
    "uniform",
    "uniform from -1/2 to 1/2, or standard normal",
    metavar="NAME",
    allows=lambda value: value in ("uniform", "normal") or (hasattr(value, "rvs") and hasattr(value, "ppf")),
    expects="uniform, normal or a frozen scipy.stats distribution",
    python_type="Any",
)
MET_WITH: Option[float | None] = Option(
    "met_with", float, None, "answer with the largest demand that is met with this probability", metavar="P",
    **inside(0, 1),
)  # fmt: skip
NETWORK_METHOD = Option(
    METHOD.name, str, "auto", "auto, exact, splitting, se and the last two run on the network itself", "-m",
    choices=(*METHODS, *DIRECT_METHODS, "sampling"),
)  # fmt: skip

RELIABILITY_OPTIONS: tuple[Option[Any], ...] = (
    DEMAND, FAILURE, SOURCE, TARGET, TERMINALS, DIRECTED, READ_AS, CURVE, SPREAD, NOISE, MET_WITH,
    *(NETWORK_METHOD if option is METHOD else option for option in ADAPTER_OPTIONS),
)  # fmt: skip
