"""What the public functions are handed, as a formula."""

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from satcount.cnf.formula import Formula
from satcount.errors import InputError
from satcount.formats.assumptions import read_assumptions
from satcount.formats.dimacs import Warn
from satcount.formats.objects import is_pysat_expression
from satcount.formats.sources import FormulaSource, load_as_written, warn_of_unknown_variables
from satcount.formats.weights import WrittenFormula
from satcount.kernels.stop import Stop
from satcount.methods.options import PROJECTION, RATIONAL, STATEMENT_OPTIONS, VARIABLES, WEIGHTS
from satcount.numbers import Number, log_of
from satcount.options import Options
from satcount.results.result import Result

if TYPE_CHECKING:
    from satcount.api.atoms import Atoms
    from satcount.counting.questions import Questions


@dataclass
class Source:
    """A PySAT `Formula` has atoms, in whose terms it is asked and answered. Other sources have none."""

    atoms: "Atoms | None" = None
    written: WrittenFormula | None = None
    _factor: Number = 1  # of a formula that was given as it is

    def load(self, given: FormulaSource, warn: Warn, stop: Stop | None = None, keeps_circuit: bool = False) -> Formula:
        """Weights are rounded, unless a sum of them may cancel. Who `keeps_circuit` has to ask through `questions`."""
        if is_pysat_expression(given):
            return self.with_atoms(0).encode(given, 0, stop)
        if isinstance(given, Formula):
            self._factor = given.multiplier
            return given
        written = self.written = load_as_written(given, warn, keeps_circuit)
        return written.for_counting()

    @property
    def has_circuit(self) -> bool:
        return bool(self.written and self.written.stored)

    def questions(self, formula: Formula, compiles: bool) -> "Questions":
        """For the stated formula. A stored circuit serves unless that has other clauses or another projection."""
        from satcount.counting.questions import Questions

        if not (self.written and self.written.stored):
            return Questions(compiles=compiles)
        loaded, (compilation, is_bare, _) = self.written.formula, self.written.stored
        bare = compilation.circuit if is_bare else None
        if formula.clauses is not loaded.clauses or not np.array_equal(
            formula.shown_mask()[: loaded.variables + 1], loaded.shown_mask()
        ):
            return Questions(None, bare, compiles)
        return Questions(
            compilation if formula.variables == loaded.variables else compilation.resized(formula), bare, compiles
        )

    def content(self, formula: Formula) -> tuple[Any, ...]:
        """What tells the stated formula from every other. A circuit that was read without clauses is part of it."""
        stored = self.written and self.written.stored
        return formula.content(), stored.compilation.nodes.nodes if stored and stored.is_bare else None

    def log_factor(self) -> float:
        """Of what the count is multiplied by, whatever the weights are."""
        if self.written and self.written.factors:
            return _log_of_positive(replace(self.written, weights=None, others_halved=False).rounded().multiplier)
        return _log_of_positive(self._factor)

    def stated(self, formula: Formula, options: Options, warn: Warn) -> Formula:
        """The loaded formula, which may have gained clauses and variables, under the keywords that add to it.

        With `rational`, its weights are as they were written.
        """
        if not (options[RATIONAL] or any(map(options.given, STATEMENT_OPTIONS)) or self.has_circuit):
            return formula
        return self.as_stated(formula, options, warn).for_counting(options[RATIONAL])

    def as_stated(self, formula: Formula, options: Options, warn: Warn) -> WrittenFormula:
        from satcount.formats.keywords import with_projection, with_variables, with_weights

        written = (self.written or WrittenFormula.of(formula)).with_halves_listed()
        written = replace(written, formula=replace(formula, weights=None, multiplier=1, divisor=None))
        if options[VARIABLES] is None:
            warn_of_unknown_variables(written, warn)
        if (variables := options[VARIABLES]) is not None:
            if self.atoms is not None:
                raise InputError("a PySAT Formula is counted over its atoms, and takes no number of variables")
            written = with_variables(written, variables)
        if options.given(PROJECTION):
            resolve = partial(self._literals, PROJECTION.name, written.formula)
            written = with_projection(written, options[PROJECTION], resolve, warn)
        if options.given(WEIGHTS):
            resolve = partial(self._literals, WEIGHTS.name, written.formula)
            written = with_weights(written, options[WEIGHTS], resolve, warn)
        return written

    def _literals(self, keyword: str, formula: Formula, items: list[Any]) -> list[int]:
        """They are written as assumptions are, one in each item."""
        try:
            literals = self.assumed(items, formula)
        except InputError as error:
            cause = error.cause.replace("cannot assume", "cannot have").replace("an assumption is", "each item is")
            hint = "; variables= declares more" if "the variables are" in cause else ""
            raise InputError(f"{keyword}: {cause}{hint}") from None
        if len(literals) != len(items):
            raise InputError(f"{keyword}: each item must be one literal or one name")
        return literals

    def with_atoms(self, variables: int) -> "Atoms":
        if self.atoms is None:
            from satcount.api.atoms import Atoms

            self.atoms = Atoms(variables)
        return self.atoms

    def assumed(self, given: Any, formula: Formula) -> list[int]:
        return read_assumptions(given, formula) if self.atoms is None else self.atoms.assumed(given, formula)

    def literals_of(self, values: NDArray[np.bool_], formula: Formula) -> list[int]:
        """A model's literals of the shown variables, as the caller numbers them. Variable v's value is at v - 1."""
        is_shown = formula.shown_mask()
        theirs, ours = self.atoms.table()[:2] if self.atoms is not None else [np.flatnonzero(is_shown).tolist()] * 2
        return [
            number if values[own - 1] else -number for number, own in zip(theirs, ours, strict=True) if is_shown[own]
        ]

    def restated(self, result: Result) -> Result:
        return result if self.atoms is None else self.atoms.restated(result)


def _log_of_positive(factor: Number) -> float:
    if factor < 0:
        raise InputError("the formula's factor is negative, so its count has no logarithm")
    return log_of(factor)
