"""The options of every run."""

import math
from typing import Any

from satcount.options import Option, between, inside

EPSILON = Option(
    "epsilon", float, 0.05, "stop once the interval lies within a factor 1+E of the estimate", "-e", "E",
    allows=lambda value: 0 < value < math.inf, expects="above 0",
)  # fmt: skip
DELTA = Option("delta", float, 0.05, "the interval's confidence is 1-D", "-d", "D", **inside(0, 1))
TIME_LIMIT = Option(
    "time_limit", float, 60.0, "wall seconds for the whole run; 0 means none", "-t", "SECONDS",
    allows=lambda value: value >= 0, expects="0 or more",
)  # fmt: skip
SEED = Option(
    "seed", int, 1, "a run that reaches epsilon repeats for the same seed, whatever --jobs is", "-s", "N",
    allows=lambda value: value >= 0, expects="0 or more",
)  # fmt: skip
JOBS: Option[int | None] = Option(
    "jobs", int, None, "workers (default: all usable cores)", "-j", "N", **between(1, 4096)
)
REQUIRE: Option[str | None] = Option(
    "require", str, None, "the weakest guarantee that may end the run", choices=("exact", "pac", "interval")
)
MEMORY = Option("memory", int, 2000, "megabytes that the run plans to stay within", metavar="MB", **between(200, 10**7))
VERBOSE = Option("verbose", bool, False, "say on stderr what is tried, what is chosen and why", "-v")
SCHEDULER: Option[str | None] = Option(
    "scheduler", str, None, "run the replicates on this Dask scheduler's workers", metavar="ADDRESS"
)
EXECUTOR: Option[Any] = Option("executor", object, None, "a concurrent.futures executor", on_command_line=False)

RUN_OPTIONS: tuple[Option[Any], ...] = (
    EPSILON, DELTA, TIME_LIMIT, SEED, JOBS, REQUIRE, MEMORY, VERBOSE, SCHEDULER, EXECUTOR,
)  # fmt: skip
