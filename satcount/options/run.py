"""The options of every run."""

import math
from typing import Any

from satcount.options import Option, between, inside

EPSILON = Option(
    "epsilon", float, 0.05, "stop once the interval is within a factor 1+E", "-e", "E",
    allows=lambda value: 0 < value < math.inf, expects="above 0",
)  # fmt: skip
DELTA = Option("delta", float, 0.05, "the interval's confidence is 1-D", "-d", "D", **inside(0, 1))
TIME_LIMIT = Option(
    "time_limit", float, 60.0, "for the whole run; 0 means none", "-t", "SECONDS",
    allows=lambda value: value >= 0, expects="0 or more",
)  # fmt: skip
SEED = Option(
    "seed", int, 1, "the same seed repeats a run that reaches E", "-s", "N",
    allows=lambda value: value >= 0, expects="0 or more",
)  # fmt: skip
JOBS: Option[int | None] = Option(
    "jobs", int, None, "workers (default: all usable cores)", "-j", "N", **between(1, 4096)
)
REQUIRE: Option[str | None] = Option(
    "require", str, None, "the weakest guarantee", choices=("exact", "pac", "interval")
)
MEMORY = Option("memory", int, 2000, "megabytes that the run plans to stay within", metavar="MB", **between(200, 10**7))
VERBOSE = Option("verbose", bool, False, "say on stderr what is tried, and why", "-v")
SCHEDULER: Option[str | None] = Option(
    "scheduler", str, None, "run the replicates on this Dask scheduler's workers", metavar="ADDRESS"
)
EXECUTOR: Option[Any] = Option(
    "executor", object, None, "a concurrent.futures executor or a Dask client", on_command_line=False, python_type="Any"
)
PROGRESS: Option[Any] = Option(
    "progress", object, None, "is called with each better result, and ends the run by returning True",
    on_command_line=False, allows=callable, expects="a function", python_type="Callable[[Result], object]",
)  # fmt: skip
CHECKPOINT: Option[Any] = Option(
    "checkpoint", object, None, "keep the run's progress in this file, and go on from it if it exists",
    metavar="FILE", python_type="Path",
)  # fmt: skip

RUN_OPTIONS: tuple[Option[Any], ...] = (
    EPSILON, DELTA, TIME_LIMIT, SEED, JOBS, REQUIRE, MEMORY, VERBOSE, SCHEDULER, EXECUTOR,
)  # fmt: skip
