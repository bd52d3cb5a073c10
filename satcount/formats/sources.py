"""A formula from a file of DIMACS, UVL or a circuit, from clauses or from PySAT's CNF."""

import operator
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, SupportsIndex

import numpy as np

from satcount.cnf.formula import MAX_VARIABLES, Clauses, Formula
from satcount.errors import InputError, located
from satcount.formats.dimacs import Warn, parse_as_written, under_directives
from satcount.formats.kinds import CIRCUIT_KIND, NNF, UVL
from satcount.formats.objects import checked_clauses, is_pysat
from satcount.formats.text import Path, Text, as_text, read_bytes
from satcount.formats.weights import WrittenFormula

FormulaSource = Path | Iterable[Iterable[SupportsIndex]] | Formula

# PySAT keeps as a comment any line that starts with a letter of the caller's choice. These are more than prose.
_DIMACS_LINE = re.compile(r"\s*([cC]|p\s|vp\s|x\s*-?\d|[a-z]\s+-?\d)")


def load_formula(source: FormulaSource, warn: Warn) -> Formula:
    return source if isinstance(source, Formula) else load_as_written(source, warn).rounded()


def load_as_written(source: FormulaSource, warn: Warn, keeps_circuit: bool = False) -> WrittenFormula:
    """A circuit that came without clauses is turned into some, unless the caller `keeps_circuit` in mind."""
    if isinstance(source, Formula):
        return WrittenFormula.of(source)
    if isinstance(source, str) and "\n" in source and not os.path.exists(source):
        raise InputError("a string is a file's name; for DIMACS text, pass pysat.formula.CNF(from_string=text)")
    if isinstance(source, str | os.PathLike):
        written = _of_file(*read_bytes(source), warn)
        if keeps_circuit or not written.stored:
            return written
        return replace(written, formula=with_stored_clauses(written.formula, written, warn), stored=None)
    if is_pysat(source, "WCNF"):
        raise InputError(f"a {type(source).__name__} is a MaxSAT problem, which has no count; see satcount.optimize")
    if is_pysat(source, "CNF"):
        return _of_cnf(source, warn)
    clauses = checked_clauses(source)
    if isinstance(source, Iterator) and not len(clauses):
        warn("the iterator gave no clauses; it may have been used up")
    return WrittenFormula(Formula(_largest_variable(clauses), clauses))


def _of_file(name: str, data: bytes, warn: Warn) -> WrittenFormula:
    """The kind of file is told by its content."""
    if data.startswith(CIRCUIT_KIND):
        from satcount.formats.circuit_file import parse_circuit

        return parse_circuit(data, name)
    text = as_text(name, data)
    del data
    if found := NNF.match(text.data):
        from satcount.formats.nnf import parse_nnf

        return parse_nnf(text, has_header=bool(found["header"]))
    if UVL.match(text.data):
        from satcount.formats.uvl import parse_uvl

        return parse_uvl(text)
    return parse_as_written(text, warn)


def with_stored_clauses(formula: Formula, written: WrittenFormula, warn: Warn) -> Formula:
    if not (written.stored and written.stored.is_bare):
        return formula
    from satcount.cnf.compilation import constrained_by

    warn_of_unknown_variables(written, warn)
    return constrained_by(formula, written.stored.compilation.circuit)


def warn_of_unknown_variables(written: WrittenFormula, warn: Warn) -> None:
    if written.stored and not written.stored.knows_variables:
        cause = (
            f"d4's format does not say how many variables there are, so {written.formula.variables} are counted: "
            "up to the last that occurs. Give their number with --variables"
        )
        warn(located(cause, written.source, None))


def is_plain(formula: Formula) -> bool:
    """Whether its clauses are all that it has."""
    return formula.task == "mc" and not len(formula.xors) and formula.multiplier == 1


def _largest_variable(clauses: Clauses) -> int:
    return int(np.abs(clauses.literals).max(initial=0))


def _of_cnf(cnf: Any, warn: Warn) -> WrittenFormula:
    if is_pysat(cnf, "CNFPlus") and cnf.atmosts:
        raise InputError("a CNFPlus holds more than clauses: its at-most constraints cannot be counted")
    lines = [line for comment in cnf.comments for line in re.split("[\r\n]", str(comment).replace("\0", " "))]
    rows = cnf.clauses
    if "%" in map(str.strip, lines) and len(rows) and not len(rows[-1]):  # SATLIB's trailer, whose 0 is no clause
        rows = rows[:-1]
    clauses = checked_clauses(rows)
    variables = max(_largest_variable(clauses), operator.index(cnf.nv))
    if variables > MAX_VARIABLES:
        raise InputError(f"{variables} variables are more than the limit of {MAX_VARIABLES:,}")
    text = "\n".join(line if _DIMACS_LINE.match(line) else "" for line in lines)
    return under_directives(clauses, variables, Text("the CNF's comments", text.encode(errors="replace")), warn)
