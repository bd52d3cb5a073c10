"""The options of the splitting methods. `--budget` fixes the number of particles."""

from typing import Any

from satcount.options import Option, between, inside

LEVEL_RULES = ("pilot", "adaptive")
LEVELS: Option[Any] = Option(
    "levels",
    object,
    "pilot",
    "pilot, adaptive (chosen within each run: biased), or rising scores such as 300,310,320",
    metavar="LEVELS",
    python_type="str | Iterable[float]",
)
RARITY: Option[float | None] = Option(
    "rarity", float, None, "the share of a sample that should be elite (default: the method's own)", metavar="RHO",
    **inside(0, 1),
)  # fmt: skip
SWEEPS: Option[int | None] = Option(
    "sweeps", int, None, "Gibbs sweeps between two samples, the burn-in (default: the method's own)", metavar="N",
    **between(1, 10**6),
)  # fmt: skip
CLONING = Option(
    "cloning", str, "even", "how elites refill a level (all but even are biased; none moves each particle by itself)",
    choices=("even", "basic", "enhanced", "none"),
)  # fmt: skip
SCAN = Option("scan", str, "systematic", "the order of Gibbs updates", choices=("systematic", "random"))
ESTIMATOR = Option(
    "estimator", str, "product", "splitting multiplies its ratios, or counts the distinct solutions that it meets",
    choices=("product", "direct"),
)  # fmt: skip
RECAPTURE = Option(
    "recapture", str, "classic", "Chapman's estimator from two catches, or Schnabel's from a series",
    choices=("classic", "online"),
)  # fmt: skip
NESTING = Option(
    "nesting", str, "auto", "levels are temperatures, ask for a number of clauses, or add clauses one by one in order",
    choices=("auto", "tempered", "count", "clauses"),
)  # fmt: skip
SMOOTHING = Option("smoothing", str, "step", "how SSM softens a literal", choices=("power", "linear", "step"))

LEVEL_OPTIONS: tuple[Option[Any], ...] = (LEVELS, RARITY, SWEEPS, CLONING, SCAN, ESTIMATOR)  # of any level model
SPLITTING_OPTIONS: tuple[Option[Any], ...] = (*LEVEL_OPTIONS, RECAPTURE, NESTING, SMOOTHING)
