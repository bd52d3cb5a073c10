"""The command line: arguments become one call of the API, and its answer becomes text and an exit status."""

import time

STARTED = time.monotonic()  # the time limit covers the imports too


def main() -> None:
    from satcount.cli.dispatch import dispatch
    from satcount.cli.process import run_process

    run_process(dispatch, STARTED)
