"""The options of the search for one model."""

from typing import Any

from satcount.options import Option
from satcount.options.count import ORACLE, SIMPLIFY
from satcount.options.run import RUN_OPTIONS
from satcount.options.se import BUDGET
from satcount.options.splitting import RARITY, SCAN, SWEEPS

RULE = Option(
    "rule", str, "global", "a particle may fall back to where its move began (local), or never (global)",
    choices=("local", "global"),
)  # fmt: skip

SOLVE_OPTIONS: tuple[Option[Any], ...] = (*RUN_OPTIONS, SIMPLIFY, ORACLE, RULE, BUDGET, RARITY, SWEEPS, SCAN)
