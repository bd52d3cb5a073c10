"""A formula from whatever the API is handed. Literals are checked here, before any kernel sees them."""

import operator
import os
from array import array
from collections.abc import Iterable
from typing import Any, SupportsIndex

import numpy as np

from satcount.cnf.formula import MAX_VARIABLES, Clauses, Formula
from satcount.errors import InputError
from satcount.formats.dimacs import Warn, read_dimacs
from satcount.formats.text import Path

FormulaSource = Path | Iterable[Iterable[SupportsIndex]] | Formula


def load_formula(source: FormulaSource, warn: Warn) -> Formula:
    if isinstance(source, Formula):
        return source
    if isinstance(source, str | os.PathLike):
        return read_dimacs(source, warn)
    if getattr(source, "atmosts", None) or hasattr(source, "soft"):
        raise InputError(f"a {type(source).__name__} holds more than clauses; encode it as a CNF first")
    clauses = checked_clauses(getattr(source, "clauses", source))
    variables = max(int(np.abs(clauses.literals).max(initial=0)), operator.index(getattr(source, "nv", 0)))
    if variables > MAX_VARIABLES:
        raise InputError(f"{variables} variables are more than the limit of {MAX_VARIABLES:,}")
    return Formula(variables, clauses)


def checked_clauses(rows: Any) -> Clauses:
    if isinstance(rows, bytes) or not isinstance(rows, Iterable):
        raise InputError(f"a formula is a path, a list of clauses or a pysat CNF, not {type(rows).__name__}")
    literals, starts = array("i"), array("q", [0])
    for row in rows:
        if isinstance(row, str | bytes) or not isinstance(row, Iterable):
            raise InputError(f"clause {len(starts)} is {row!r:.40}, not a list of literals")
        for literal in row:
            literals.append(literal if type(literal) is int and 0 < abs(literal) <= MAX_VARIABLES
                            else _checked_literal(literal, len(starts)))  # fmt: skip
        starts.append(len(literals))
    return Clauses(np.array(literals, np.int32), np.array(starts, np.int64))


def _checked_literal(literal: Any, clause: int) -> int:
    if not isinstance(literal, int | np.integer) or isinstance(literal, bool):
        raise InputError(f"clause {clause} has {literal!r:.40}, which is not an integer")
    if literal == 0:
        raise InputError(f"clause {clause} has the literal 0; clauses are lists with no closing 0")
    if abs(int(literal)) > MAX_VARIABLES:
        raise InputError(f"clause {clause} has a variable above the limit of {MAX_VARIABLES:,}")
    return int(literal)
