"""The options of all methods together."""

from typing import Any

from satcount.methods.importance.options import IMPORTANCE_OPTIONS
from satcount.methods.options import ASSUME, MARGINALS, METHOD, ORACLE, QUERY, RATIONAL, SIMPLIFY, STATEMENT_OPTIONS
from satcount.methods.se.options import SE_OPTIONS
from satcount.methods.splitting.options import SPLITTING_OPTIONS
from satcount.options import Option
from satcount.options.run import CHECKPOINT, PROGRESS, RUN_OPTIONS

FORMULA_OPTIONS: tuple[Option[Any], ...] = (
    *RUN_OPTIONS, SIMPLIFY, ORACLE, *SE_OPTIONS, *SPLITTING_OPTIONS, *IMPORTANCE_OPTIONS,
)  # fmt: skip
COUNT_OPTIONS: tuple[Option[Any], ...] = (
    METHOD, *STATEMENT_OPTIONS, ASSUME, QUERY, MARGINALS, RATIONAL, PROGRESS, *FORMULA_OPTIONS,
)  # fmt: skip
RESUMABLE_COUNT_OPTIONS: tuple[Option[Any], ...] = (*COUNT_OPTIONS, CHECKPOINT)  # of one count, and so not of a Counter
