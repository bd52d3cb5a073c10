"""What `count` and `Counter.count` share: the question that the options ask."""

from collections.abc import Sequence

from satcount.api.sources import Source
from satcount.cnf.formula import Formula
from satcount.errors import InputError
from satcount.methods.options import MARGINALS, QUERY
from satcount.options import Options


def query_of(source: Source, formula: Formula, options: Options) -> list[int] | None:
    if not options.given(QUERY):
        return None
    if options[MARGINALS]:
        raise InputError("a query gives one probability and marginals give them all; ask for one or the other")
    try:
        return source.assumed(options[QUERY], formula)
    except InputError as error:
        raise InputError(
            error.cause.replace("cannot assume", "cannot query").replace("an assumption", "a query")
        ) from None


def task_of(formula: Formula, query: Sequence[int] | None) -> str:
    """A probability is a weighted count."""
    return formula.task if query is None else "p" * (formula.shown is not None) + "wmc"
