"""The options of `rare_event` and `expectation`."""

from dataclasses import replace
from typing import Any

from satcount.methods.options import BUDGET
from satcount.methods.splitting.options import CLONING, LEVELS, RARITY, SWEEPS
from satcount.options import Option, between
from satcount.options.run import DELTA, EPSILON, EXECUTOR, JOBS, MEMORY, PROGRESS, SCHEDULER, SEED, TIME_LIMIT, VERBOSE

EVENT_METHOD = Option("method", str, "splitting", "how to estimate", choices=("splitting", "ce", "variance", "minxent"))
MEAN_METHOD = Option("method", str, "ce", "how to learn the sampling law", choices=("ce", "variance"))
MODES: Option[int | None] = Option(
    "modes", int, None, "the most components of the sampling law; 1 gives the textbook method", **between(1, 64)
)
SPLITTING_ONLY: tuple[Option[Any], ...] = (LEVELS, SWEEPS, CLONING)

# A user's function need not be safe to call from several threads.
_ONE_JOB = replace(JOBS, default=1, help="workers; with more than one, your function is called from several threads")
_SHARED: tuple[Option[Any], ...] = (
    EPSILON, DELTA, TIME_LIMIT, SEED, _ONE_JOB, MEMORY, VERBOSE, SCHEDULER, EXECUTOR, BUDGET, MODES, PROGRESS,
)  # fmt: skip
EVENT_OPTIONS: tuple[Option[Any], ...] = (EVENT_METHOD, *_SHARED, RARITY, *SPLITTING_ONLY)
MEAN_OPTIONS: tuple[Option[Any], ...] = (MEAN_METHOD, *_SHARED)
