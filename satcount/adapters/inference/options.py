"""The options of `infer`."""

from dataclasses import replace
from typing import Any

from satcount.adapters.options import ADAPTER_OPTIONS
from satcount.methods.options import MARGINALS
from satcount.options import Option

EVIDENCE: Option[Any] = Option(
    "evidence",
    object,
    None,
    "a UAI file of observed values",
    metavar="FILE",
    python_type="Path | Mapping[Any, int]",
)
POSTERIORS = replace(MARGINALS, help="also give each variable's posterior, with its error")
WRITER: Option[str | None] = Option(
    "read_as", str, None, "the order of a file's tables, if it does not show it", choices=("uai", "pyagrum", "pgmpy")
)
WRITE_PR: Option[Any] = Option(
    "write_pr", object, None, "also write the answer as UAI's PR file", metavar="FILE", python_type="Path"
)
WRITE_MAR: Option[Any] = Option(
    "write_mar", object, None, "also write the posteriors as UAI's MAR file", metavar="FILE", python_type="Path"
)

INFER_OPTIONS: tuple[Option[Any], ...] = (EVIDENCE, POSTERIORS, WRITER, WRITE_PR, WRITE_MAR, *ADAPTER_OPTIONS)
