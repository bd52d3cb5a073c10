"""The options of a comparison."""

from dataclasses import replace
from typing import Any

from satcount.options import Option, between
from satcount.options.run import DELTA, EPSILON, JOBS, SEED, TIME_LIMIT

METHODS = Option(
    "method", str, "auto,samplesearch", "satcount's methods, each with any flags: 'auto,se --guide bethe'; or none",
    "-m", "LIST",
)  # fmt: skip
PEERS: Option[str | None] = Option(
    "peers", str, None, "ganak, approxmc, tididi, several with commas, or none (default: those that are installed)",
    metavar="LIST",
)  # fmt: skip
PROGRAM: Option[Any] = Option(
    "program", object, None,
    "a counter that prints the competition's lines; COMMAND holds {file}, and may hold {seed} and {time}; repeatable",
    metavar="NAME=COMMAND", repeatable=True,
)  # fmt: skip
IJGP: Option[str | None] = Option("ijgp", str, None, "the ijgp-samplesearch executable", metavar="PATH")
KNOWN: Option[str | None] = Option(
    "known", str, None, "a table of true counts, with the columns path and log10 or count", metavar="TABLE"
)
OUTPUT = Option("output", str, "comparison", "the folder for rows, tables and plots; a rerun resumes", "-o", "FOLDER")
REDO: Option[str | None] = Option("redo", str, None, "run these counters again, despite their rows", metavar="LIST")
SEEDS = Option("seeds", int, 1, "runs of each counter on each formula", metavar="N", **between(1, 10_000))

_ASKED = "for satcount and approxmc (default: each one's own)"
FIRST_SEED = replace(SEED, help="the first of the seeds", **between(0, 2**31 - 10_001))  # peers take 32 bits
ROW_SECONDS = replace(TIME_LIMIT, help="wall seconds for each run; 0 means none")
ROWS_AT_A_TIME = replace(JOBS, default=1, help="runs at a time")
ASKED_EPSILON: Option[Any] = replace(EPSILON, default=None, help=_ASKED)  # type: ignore[arg-type]
ASKED_DELTA: Option[Any] = replace(DELTA, default=None, help=_ASKED)  # type: ignore[arg-type]

COMPARE_OPTIONS: tuple[Option[Any], ...] = (
    METHODS, PEERS, PROGRAM, IJGP, KNOWN, OUTPUT, REDO, SEEDS,
    FIRST_SEED, ROW_SECONDS, ROWS_AT_A_TIME, ASKED_EPSILON, ASKED_DELTA,
)  # fmt: skip
