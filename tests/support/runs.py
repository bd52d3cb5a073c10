"""A run to hand to a method directly."""

from satcount.options import Options
from satcount.options.count import COUNT_OPTIONS
from satcount.run.supervise import Supervisor


def run_with(**options):
    return Supervisor(Options(COUNT_OPTIONS, {"jobs": 1, "time_limit": 0, **options})).run
