"""What a checkpoint costs and saves, how good the forecast is, and what a second worker gains. For docs/benchmarks.md.

    python tests/benchmarks/long_runs.py kills FILE [OPTION ...]      the run unbroken, and killed five times
    python tests/benchmarks/long_runs.py cost FILE [OPTION ...]       the run with and without a checkpoint; on Linux
    python tests/benchmarks/long_runs.py forecast FILE [OPTION ...]   the forecast at a quarter of the run
    python tests/benchmarks/long_runs.py workers FILE [OPTION ...]    the run on one worker and on two

The options are satcount's. Choose an epsilon that makes the run long.
"""

import itertools
import json
import os
import random
import subprocess
import sys
import tempfile
from contextlib import suppress

KILLS = 5
COMMAND = [sys.executable, "-m", "satcount", "-j", "1", "-t", "0", "--format", "json"]


def run(arguments, seconds=None):
    """The answer, or None if it was killed after so many seconds. And its CPU time."""
    before, command, answer = sum(os.times()[2:4]), [*COMMAND, *arguments], None
    with suppress(subprocess.TimeoutExpired):
        answer = json.loads(subprocess.run(command, stdout=subprocess.PIPE, timeout=seconds).stdout)
    return answer, sum(os.times()[2:4]) - before


def kills(arguments):
    unbroken, whole = run(arguments)
    with tempfile.TemporaryDirectory() as folder:
        moments = sorted(random.Random(1).uniform(0, unbroken["seconds"]) for _ in range(KILLS))
        lives = [*(moment - before for before, moment in itertools.pairwise([0, *moments])), None]
        answers, times = zip(
            *(run([*arguments, "--checkpoint", f"{folder}/killed"], life) for life in lives), strict=True
        )
    verdict = "the same" if unbroken["count"] == answers[-1]["count"] else "ANOTHER"
    print(f"{unbroken['method']}, {whole:.1f} s; killed {sum(times) / whole:.2f} times that; {verdict} count")


def cost(arguments):
    """The two runs share one core, so that a change in the machine's speed meets both."""
    os.sched_setaffinity(0, {random.choice([*os.sched_getaffinity(0)])})
    with tempfile.TemporaryDirectory() as folder:
        commands = [[*COMMAND, *arguments, *more] for more in ([], ["--checkpoint", f"{folder}/kept"])]
        children = [subprocess.Popen(command, stdout=subprocess.DEVNULL) for command in commands]
        plain, keeping = (sum(os.wait4(child.pid, 0)[2][:2]) for child in children)
        size = os.path.getsize(f"{folder}/kept")
    print(f"{plain:.1f} s; with a checkpoint {keeping / plain:.3f} times that, in {size:,} bytes")


def forecast(arguments):
    whole = run(arguments)[0]
    quarter = run([*arguments, "-t", str(whole["seconds"] / 4)])[0]
    foreseen = quarter["seconds"] + quarter.get("seconds_left", float("nan"))
    kind = "tentative forecast" if any(note.startswith("With luck") for note in quarter["notes"]) else "forecast"
    print(f"{whole['guarantee']} in {whole['seconds']:.1f} s; {kind} {foreseen / whole['seconds']:.2f} times that")


def workers(arguments):
    one, two = (run([*arguments, "-j", jobs])[0] for jobs in "12")
    off = abs(one["log10"] - two["log10"])
    print(f"{one['seconds']:.1f} s; on two {one['seconds'] / two['seconds']:.2f} times as fast; log10 off by {off:.0e}")


if __name__ == "__main__":
    {"kills": kills, "cost": cost, "forecast": forecast, "workers": workers}[sys.argv[1]](sys.argv[2:])
