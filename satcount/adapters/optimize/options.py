"""The options of optimisation."""

from dataclasses import replace
from typing import Any

from satcount.adapters.options import READ_AS
from satcount.methods.options import BUDGET
from satcount.methods.splitting.options import RARITY, SWEEPS
from satcount.options import Option, between
from satcount.options.run import JOBS, MEMORY, SEED, TIME_LIMIT, VERBOSE

PROBLEM: Option[str | None] = Option(
    "problem",
    str,
    None,
    "what the file holds (needed for a bare table)",
    choices=("maxsat", "integer", "maxcut", "tsp"),
)
SEARCH = Option("method", str, "splitting", "how to search", "-m", choices=("splitting", "ce"))
REPEATS = Option(
    "repeats", int, 4, "stop once this many climbs have reached the best value; 0 means only at the time limit",
    metavar="N", **between(0, 10**6),
)  # fmt: skip
BITS: Option[int | None] = Option("bits", int, None, "a function of this many bits", **between(1, 100_000))
PERMUTATION: Option[int | None] = Option("permutation", int, None, "a function of an order", **between(1, 2000))
BOUNDS: Option[Any] = Option(
    "bounds",
    object,
    None,
    "a function of reals, each within a (low, high) of this list",
    python_type="Any",
)
MAXIMIZE = Option("maximize", bool, False, "look for the function's largest value")

SEARCH_OPTIONS: tuple[Option[Any], ...] = (
    SEARCH, REPEATS, TIME_LIMIT, replace(SEED, help="a search that ends before the time limit repeats for a seed"),
    replace(JOBS, help="the most cores to use; a search takes one"), MEMORY, VERBOSE,
    replace(BUDGET, help="particles or samples in each step (default: a number that grows)"), RARITY,
    replace(SWEEPS, help="splitting's sweeps on each level (default: a number that grows)"),
)  # fmt: skip
FILE_OPTIONS: tuple[Option[Any], ...] = (PROBLEM, READ_AS, *SEARCH_OPTIONS)
FUNCTION_OPTIONS: tuple[Option[Any], ...] = (BITS, PERMUTATION, BOUNDS, MAXIMIZE, *SEARCH_OPTIONS)
