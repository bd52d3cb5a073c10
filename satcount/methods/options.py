"""The options that no one method owns."""

from typing import Any

from satcount.methods.entries import ENTRIES
from satcount.options import Option, between

# The methods with a form of their own for `-m`, and where under satcount its `(formula, run) -> Task` function is.
MAKERS = {
    "auto": "counting.auto:task_for",
    "exact": "methods.exact.method:task_for",
    "se": "counting.se:task_for",
    "backward": "methods.backward:task_for",
    "splitting": "methods.splitting.cnf:task_for",
    "ssm": "methods.splitting.ssm:task_for",
    "capture-recapture": "methods.splitting.recapture:task_for",
    "extended-capture-recapture": "methods.splitting.recapture:extended_task_for",
    "ce": "methods.importance.cnf:cross_entropy",
    "minxent": "methods.importance.cnf:minxent",
    "samplesearch": "methods.importance.samplesearch:task_for",
    "hashing": "methods.hashing:task_for",
}
METHODS = tuple(dict.fromkeys([*MAKERS, *ENTRIES]))
ORACLES = ("glucose4", "glucose3", "minisat22", "maplechrono", "maplecm", "cadical153", "cadical195", "pycosat")

METHOD = Option("method", str, "auto", "how to count", "-m", choices=METHODS)
BUDGET: Option[int | None] = Option(
    "budget", int, None, "keep this many nodes or particles (default: a number that grows)", metavar="B",
    **between(1, 10**8),
)  # fmt: skip
SIMPLIFY = Option("simplify", bool, True, "hand the method the formula as read")
ORACLE: Option[str | None] = Option(
    "oracle", str, None, "the SAT solver that is asked (default: the best for each task)", choices=ORACLES
)
ASSUME: Option[Any] = Option(
    "assume",
    object,
    None,
    "count only models with these literals: 3,-7,NAME,!NAME",
    metavar="LITERALS",
    repeatable=True,
    python_type="int | str | Iterable[Any]",
)
QUERY: Option[Any] = Option(
    "query",
    object,
    None,
    "give the probability of these literals among the models, and not a count",
    metavar="LITERALS",
    repeatable=True,
    python_type="int | str | Iterable[Any]",
)
MARGINALS = Option("marginals", bool, False, "also give the share of models in which each variable is true")
RATIONAL = Option("rational", bool, False, "read weights as fractions, and give the exact fraction or no answer")
PROJECTION: Option[Any] = Option(
    "projection",
    object,
    None,
    "the variables to count over: 1,2,5-9,NAME",
    metavar="VARIABLES",
    repeatable=True,
    python_type="str | Iterable[Any]",
)
WEIGHTS: Option[Any] = Option(
    "weights", object, None, "by literal; where only one of a variable's is given, it is a probability",
    on_command_line=False, python_type="Mapping[Any, Number]",
)  # fmt: skip
VARIABLES: Option[int | None] = Option(
    "variables", int, None, "their number, if it is above the largest that occurs", metavar="N",
    **between(0, 20_000_000),
)  # fmt: skip

STATEMENT_OPTIONS: tuple[Option[Any], ...] = (PROJECTION, WEIGHTS, VARIABLES)  # in place of a file's directives
