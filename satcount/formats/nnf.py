"""Circuits as c2d and d4 write them."""

from dataclasses import replace
from typing import IO

import numpy as np

from satcount.cnf.compilation import Compilation
from satcount.cnf.formula import MAX_VARIABLES, Clauses, Formula
from satcount.errors import InputError
from satcount.formats.dimacs import Warn
from satcount.formats.text import Text
from satcount.formats.weights import StoredCircuit, WrittenFormula
from satcount.kernels.ddnnf.circuit import NnfError, read_nnf

MAX_NODES = 100_000_000  # once it is smooth; and as many edges


def parse_nnf(text: Text, has_header: bool) -> WrittenFormula:
    """c2d's format has a header, and d4's has none."""
    try:
        circuit = read_nnf(text.data, has_header, MAX_VARIABLES, MAX_NODES)
    except NnfError as error:
        raise InputError(error.args[0], text.name, error.args[1]) from None
    stored = StoredCircuit(Compilation.whole(circuit), is_bare=True, knows_variables=has_header)
    return WrittenFormula(Formula(circuit.variables, Clauses.of()), source=text.name, stored=stored)


def warn_of_losses(written: WrittenFormula, warn: Warn) -> None:
    """Of all that bears on the count, and that c2d's format cannot hold."""
    if written.formula.hides_some:
        warn("an .nnf file has no projection: the hidden variables are written as false, which keeps the count")
    if written.weights is not None or replace(written, weights=None).for_counting().multiplier != 1:
        warn("an .nnf file has no weights and no factor; a file of any other name keeps them")


def write_nnf(compilation: Compilation, file: IO[bytes]) -> None:
    """It covers every shown variable."""
    circuit, covered = compilation.circuit, compilation.covered
    if not covered[1:].all():
        circuit = circuit.lifted(np.where(covered, 2 * np.arange(len(covered)), 1).astype(np.int32))
    circuit.write_nnf(file.write)
