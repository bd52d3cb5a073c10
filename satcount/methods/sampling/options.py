"""The options of drawing models."""

from typing import Any

from satcount.methods.options import ASSUME, BUDGET, ORACLE, SIMPLIFY, STATEMENT_OPTIONS
from satcount.methods.se.options import GUIDE
from satcount.methods.splitting.options import RARITY, SWEEPS
from satcount.options import Option, between
from satcount.options.run import RUN_OPTIONS

SAMPLES = Option("samples", int, 1, "how many models to draw", "-n", "K", **between(0, 10**9))
SAMPLING_METHOD = Option(
    "method", str, "auto", "where the models come from", "-m",
    choices=("auto", "exact", "se", "splitting", "samplesearch", "mini-bucket", "simulation"),
)  # fmt: skip
WHOLE_MODELS = Option("whole_models", bool, False, "under a projection, extend each sample to all variables")

SAMPLE_OPTIONS: tuple[Option[Any], ...] = (
    SAMPLES, SAMPLING_METHOD, WHOLE_MODELS, *STATEMENT_OPTIONS, ASSUME, *RUN_OPTIONS,
    SIMPLIFY, ORACLE, BUDGET, GUIDE, RARITY, SWEEPS,
)  # fmt: skip
