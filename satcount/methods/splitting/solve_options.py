"""The options of the search for one model."""

from typing import Any

from satcount.methods.options import BUDGET, ORACLE, SIMPLIFY
from satcount.methods.splitting.options import RARITY, SCAN, SWEEPS
from satcount.options import Option
from satcount.options.run import RUN_OPTIONS

RULE = Option(
    "rule", str, "global", "a particle may fall back to where its move began (local), or never (global)",
    choices=("local", "global"),
)  # fmt: skip

SOLVE_OPTIONS: tuple[Option[Any], ...] = (*RUN_OPTIONS, SIMPLIFY, ORACLE, RULE, BUDGET, RARITY, SWEEPS, SCAN)
