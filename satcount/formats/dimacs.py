"""Reads and writes DIMACS CNF with its dialects for weights, projections and XORs. docs/dimacs.md lists them."""

import re
import sys
from collections.abc import Callable, Iterator

import numpy as np

from satcount import numbers
from satcount.cnf.formula import MAX_LITERALS, MAX_VARIABLES, Clauses, Formula
from satcount.errors import InputError, located
from satcount.formats.dimacs_directives import KEYWORDS, Directives
from satcount.formats.text import Path, Text, decode, read_text
from satcount.formats.weights import WrittenFormula
from satcount.kernels.formats.scanner import ScanError, Scanner

Warn = Callable[[str], None]

_QUANTIFIER = "is a quantifier of QDIMACS or SDIMACS; to count over some variables, list them with 'c p show'"
_CARDINALITY = "marks a cardinality constraint; write it as OPB for satcount integer"
_FOREIGN_WORDS = {
    **dict.fromkeys(("a", "e", "r", "d"), _QUANTIFIER),
    **dict.fromkeys(("b", "k", "<=", ">="), _CARDINALITY),
    "h": "marks a hard clause: this is a MaxSAT file, which has no count; see satcount optimize",
}
_OTHER_COMMANDS = {
    **dict.fromkeys(("markov", "bayes"), "for a UAI network, see satcount infer"),
    **dict.fromkeys(
        ("*", "\\", "name", "min:", "minimize", "maximize", "subject"),
        "for an OPB, LP or MPS file, see satcount integer",
    ),
}
_SATLIB_TRAILER = re.compile(rb"(%\s*0?\s*)?")


def read_dimacs(path: Path, warn: Warn) -> Formula:
    return parse_dimacs(read_text(path), warn)


def parse_dimacs(text: Text, warn: Warn) -> Formula:
    return parse_as_written(text, warn).rounded()


def parse_as_written(text: Text, warn: Warn, as_ganak: bool = False) -> WrittenFormula:
    def warn_at(cause: str, line: int | None) -> None:
        warn(located(cause, text.name, line))

    scanner, directives = _scan(text, warn, as_ganak=as_ganak)
    if directives.header is None:
        raise InputError("there is no header like 'p cnf 3 2', and no clause", text.name, 1)
    directives.refuse_maxsat()

    unended = scanner.close_last_row()
    clauses, xors = Clauses(*scanner.clause_arrays()), Clauses(*scanner.xor_arrays())
    announced, found = scanner.announced, len(clauses) + len(xors)
    if announced not in (len(clauses), found):
        if unended:
            cause = f"the file is cut short: clause {found} has no closing 0, and the header announces {announced}"
            raise InputError(cause, text.name, scanner.last_literal_line)
        cause = f"the header announces {announced} clauses but the file has {found}, which are counted"
        if found < announced and scanner.unended_lines:
            cause += (
                f"; {scanner.unended_lines} lines have no closing 0 and were joined to the next "
                f"(the first is line {scanner.first_unended_line})"
            )
        warn_at(cause, directives.header.line)
    if scanner.first_stray_zero_line:
        warn_at("a stray 0 after the last announced clause is ignored", scanner.first_stray_zero_line)
    if not _SATLIB_TRAILER.fullmatch(scanner.trailer()):
        warn_at("'%' ends the file, and the text after it is ignored", scanner.line)
    return directives.formula(directives.header.variables, clauses, xors)


def under_directives(clauses: Clauses, variables: int, text: Text, warn: Warn) -> WrittenFormula:
    """For clauses that another reader has parted from their file's other lines, which are the text.

    The header may be lost, so a directive can raise the number of variables.
    """
    scanner, directives = _scan(text, warn, MAX_VARIABLES)
    scanner.close_last_row()
    xors = Clauses(*scanner.xor_arrays())
    if directives.header:
        variables = max(variables, directives.header.variables)
    else:
        variables = max(variables, int(np.abs(xors.literals).max(initial=0)), directives.largest_variable())
        if variables > MAX_VARIABLES:
            raise InputError(f"{variables} variables are more than the limit of {MAX_VARIABLES:,}", text.name)
        if {variables, variables + 1} <= directives.names.keys():
            cause = f"variable {variables + 1} has a name, but is not counted: nv is {variables}; set it to the file's"
            warn(located(cause, text.name, None))
    return directives.formula(variables, clauses + Clauses(*scanner.clause_arrays()), xors)


def _scan(
    text: Text, warn: Warn, variables_before_header: int = -1, as_ganak: bool = False
) -> tuple[Scanner, Directives]:
    scanner = Scanner(text.data, MAX_LITERALS, KEYWORDS)
    scanner.variables = variables_before_header
    directives = Directives(text.name, lambda cause, line: warn(located(cause, text.name, line)), as_ganak)
    try:
        while (line := scanner.next_directive()) is not None:
            directives.read(decode(line).replace("\ufeff", " ").split(), scanner.line)
            if directives.header:
                scanner.variables, scanner.announced = directives.header.variables, directives.header.clauses
    except ScanError as error:
        directives.refuse_maxsat()
        raise InputError(_why_refused(error.args[0], scanner.variables), text.name, scanner.line) from None
    return scanner, directives


def _why_refused(word: bytes | None, variables: int) -> str:
    if word is None:
        return f"the formula has more than the limit of {MAX_LITERALS:,} literals"
    shown = decode(word)
    digits = shown.removeprefix("x").removeprefix("-").removeprefix("+")
    if variables < 0 and shown != "h":
        hint = _OTHER_COMMANDS.get(shown.lower(), "a DIMACS formula starts with a line like 'p cnf 3 2'")
        return f"{shown!r} comes before the header; {hint}"
    if shown in _FOREIGN_WORDS:
        return f"{shown!r} {_FOREIGN_WORDS[shown]}"
    if digits.isascii() and digits.isdigit() and int(digits) > variables:
        return f"variable {digits} is above the {variables} that the header declares"
    return f"{shown!r} is not a literal"


def dimacs_lines(formula: Formula) -> Iterator[str]:
    """In the Model Counting Competition's dialect."""
    yield f"c t {formula.task}"
    yield f"p cnf {formula.variables} {len(formula.clauses) + len(formula.xors)}"
    if isinstance(formula.multiplier, int):
        if formula.multiplier != 1:
            yield f"c MUST MULTIPLY BY {numbers.digits_of(formula.multiplier)}"
    else:
        yield f"c MUST MULTIPLY BY {formula.multiplier}"
    for variable, name in formula.names.items():
        yield f"c {variable} {' '.join(name.split())}"  # a line break in a name would start a clause
    if formula.shown is not None:
        yield " ".join(["c p show", *map(str, formula.shown.tolist()), "0"])
    for variable, (when_true, when_false) in (formula.weights or {}).items():
        yield f"c p weight {variable} {when_true} 0"
        yield f"c p weight {-variable} {when_false} 0"
    for prefix, rows in (("", formula.clauses), ("x", formula.xors)):
        for row in rows:
            yield prefix + " ".join([*map(str, row), "0"])


def write_dimacs(formula: Formula, path: Path) -> None:
    """To a file, or to standard output for `-`."""
    lines = (f"{line}\n" for line in dimacs_lines(formula))
    if path == "-":
        sys.stdout.writelines(lines)
        return
    try:
        with open(path, "w", encoding="utf-8", newline="\n") as file:
            file.writelines(lines)
    except OSError as error:
        raise InputError(f"cannot write: {(error.strerror or str(error)).lower()}", str(path)) from None
