"""`satcount.Counter`."""

import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from types import TracebackType
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from satcount.api.asking import query_of, task_of
from satcount.api.sources import Source
from satcount.cnf.compilation import Compilation, Mask
from satcount.cnf.formula import Clauses, Formula
from satcount.counting.marginals import check_has_shares
from satcount.counting.options import COUNT_OPTIONS
from satcount.counting.questions import TOO_LARGE, Questions
from satcount.errors import InputError, InputWarning
from satcount.formats.objects import checked_clauses, is_collection, is_pysat_expression
from satcount.formats.sources import FormulaSource, is_plain, load_formula
from satcount.formats.text import Path
from satcount.methods.circuits.batches import Batches, checked_weights, uneven_in
from satcount.methods.options import ASSUME, MARGINALS, METHOD, PROJECTION, QUERY, RATIONAL, VARIABLES, WEIGHTS
from satcount.methods.sampling.options import SAMPLE_OPTIONS, SAMPLES, SAMPLING_METHOD
from satcount.options import Options
from satcount.options.keywords import takes
from satcount.options.run import DELTA, EPSILON, JOBS, MEMORY, PROGRESS, SEED
from satcount.results.result import Result, result_of
from satcount.results.samples import Samples
from satcount.schedule.run import Run
from satcount.schedule.supervisor import Supervisor, supervise
from satcount.workers.opening import usable_cores

T = TypeVar("T")


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


class Counter:
    """Many questions of one formula, in the shape of a PySAT solver. It serves one thread at a time.

    It compiles the formula into a circuit where it can, and keeps that until a clause is added. It can be pickled.
    The source and the options are those of `count`; `time_limit` holds for each call.

    >>> with Counter([[-1, -2], [2, 3, -4], [4, 5]]) as counter:
    ...     counter.add_clause([4, 6])
    ...     counter.count().count, counter.count(assumptions=[1, -3]).count
    (22, 1)
    """

    @takes(COUNT_OPTIONS)
    def __init__(self, bootstrap_with: FormulaSource = (), **options: Any) -> None:
        """The options hold for each call."""
        self._options = {key: list(value) if isinstance(value, Iterator) else value for key, value in options.items()}
        self._checked = Options(COUNT_OPTIONS, self._options)
        self._source = Source()
        self._formula: Formula | None = self._source.load(bootstrap_with, _warn, keeps_circuit=True)
        self._added: list[Clauses] = []
        self._kept: tuple[Formula, Questions] | None = None  # the former under the options above
        self._batches: Batches | None = None
        self._draws = 0  # calls of `sample` that had no seed of their own

    def add_clause(self, clause: Iterable[Any]) -> None:
        """Add a clause. Its literals are numbers, or PySAT's atoms and negated atoms."""
        variables = self._alive().variables
        literals: Any = list(clause) if is_collection(clause) else clause
        if isinstance(literals, list) and (self._source.atoms is not None or any(map(is_pysat_expression, literals))):
            more = self._source.with_atoms(variables).clause(literals, variables)
            self._add(more.clauses, more.variables)
        else:
            self._add(checked_clauses([literals]), 0)

    def append_formula(self, formula: FormulaSource) -> None:
        """Add a formula's clauses. Weights, a projection and XOR rows can come only from the first source."""
        variables = self._alive().variables
        if is_pysat_expression(formula):
            more = self._source.with_atoms(variables).encode(formula, variables)
        elif not is_plain(more := load_formula(formula, _warn)):
            raise InputError("only clauses can be appended, and this formula has more; give it to Counter() instead")
        elif self._source.atoms is not None:
            more = self._source.atoms.numbered(more, variables)
        self._add(more.clauses, more.variables)

    def nof_vars(self) -> int:
        """The number of variables, or of a PySAT `Formula`'s atoms."""
        variables = max(self._alive().variables, self._checked[VARIABLES] or 0)
        return variables if self._source.atoms is None else len(self._source.atoms)

    def nof_clauses(self) -> int:
        """The number of clauses, the added ones included."""
        return len(self._whole().clauses)

    @takes(COUNT_OPTIONS)
    def count(self, assumptions: int | str | Iterable[Any] | None = (), **options: Any) -> Result:
        """Count the models that have these literals. Options, such as `marginals` or `weights`, hold for this call."""
        started = time.monotonic()
        checked = Options(COUNT_OPTIONS, self._options | options) if options else self._checked
        formula, questions = self._stated(checked, options)
        literals = self._assumed(assumptions, formula, checked)
        is_plain_count = not (checked[MARGINALS] or checked.given(QUERY) or checked.given(PROGRESS))
        if (
            is_plain_count
            and checked[METHOD] in ("auto", "exact")
            and (known := questions.recall(formula, literals, checked[MEMORY] * 10**6 // 2))
        ):
            seconds = time.monotonic() - started
            return result_of(known, formula.task, checked[EPSILON], checked[DELTA], checked[SEED], seconds)
        query = query_of(self._source, formula, checked)
        result = supervise(
            lambda run: questions.answer(formula, literals, query, run),
            checked,
            checked[METHOD],
            task_of(formula, query),
        )
        return self._source.restated(result)

    def evaluate(self, weights: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The natural logarithms of the counts under a batch of weights, and their derivatives by each weight.

        `weights[..., v - 1, 0]` weighs -v and `weights[..., v - 1, 1]` weighs v; none is negative. They take the place
        of the formula's own. A hidden variable's weights do not count, and its derivatives are 0. Where a count is 0
        its logarithm is -inf, and its derivatives are NaN. Raises TimeoutError if the formula does not compile in time.

        >>> logs, gradients = Counter([[1, 2]]).evaluate([[0.5, 0.5], [0.5, 0.5]])
        >>> round(float(np.exp(logs)), 2), gradients.round(2).tolist()
        (0.75, [[0.67, 1.33], [0.67, 1.33]])
        """
        if self._source.atoms is not None:
            raise InputError("evaluate needs numbered variables; give the counter clauses and not a PySAT Formula")
        formula, questions = self._stated(self._checked, {})
        table = checked_weights(weights, formula.variables)
        if self._checked.given(ASSUME):
            table, literals = table.copy(), np.array(self._assumed((), formula, self._checked), np.int64)
            if not formula.shown_mask()[np.abs(literals)].all():
                raise InputError("evaluate cannot assume a hidden variable; add it as a clause")
            ruled_out = ..., np.abs(literals) - 1, (literals < 0).astype(np.intp)
            table[ruled_out] = 0
        needed = uneven_in(table) & formula.shown_mask().view(bool)
        if self._batches is None or not self._batches.compilation.covers(needed):
            needed |= self._batches.compilation.covered if self._batches else False
            self._batches = Batches(self._compilation(formula, questions, needed))
        logs, gradients = self._batches.evaluate(
            table, self._checked[JOBS] or usable_cores(), self._checked[MEMORY] * 10**6
        )
        if self._checked.given(ASSUME):
            gradients[ruled_out] *= 0
        return np.asarray(logs + self._source.log_factor()), gradients

    def _compilation(self, formula: Formula, questions: Questions, needed: Mask) -> Compilation:
        def work(run: Run) -> Compilation:
            if (found := questions.compile(formula, needed, True, run)) is None:
                raise InputError(TOO_LARGE)
            return found

        return questions.kept(formula, needed, True) or self._within_time(work)

    def most_probable(self, assumptions: int | str | Iterable[Any] | None = ()) -> list[int] | None:
        """A heaviest model that has these literals, as a literal of each shown variable. None if there is no model.

        Raises TimeoutError if the formula does not compile in time.

        >>> Counter([[1, 2], [-1, -2]], weights={1: 0.9, 2: 0.3}).most_probable()
        [1, -2]
        """
        formula, questions = self._stated(self._checked, {})
        check_has_shares(formula, "heaviest model")
        literals = self._assumed(assumptions, formula, self._checked)
        (values,) = self._within_time(lambda run: (questions.heaviest(formula, literals, run),))
        return None if values is None else self._source.literals_of(values, formula)

    @takes(option for option in SAMPLE_OPTIONS if option is not SAMPLES)
    def sample(self, n: int = 1, assumptions: int | str | Iterable[Any] | None = (), **options: Any) -> Samples:
        """Draw `n` models that have these literals. Options hold for this call.

        Each call draws new ones, unless it is given a `seed`.
        """
        from satcount.api.sample import gathered, stream_of

        names = {option.name for option in SAMPLE_OPTIONS} - {METHOD.name}
        own = {key: value for key, value in self._options.items() if key in names}
        own |= {METHOD.name: self._checked[METHOD]} if self._checked[METHOD] in (SAMPLING_METHOD.choices or ()) else {}
        checked = Options(SAMPLE_OPTIONS, own | options | {SAMPLES.name: n})
        formula, questions = self._stated(
            checked, options | ({RATIONAL.name: False} if self._checked[RATIONAL] else {})
        )
        literals = self._assumed(assumptions, formula, checked)
        if options.get(SEED.name) is None:
            checked, self._draws = checked.replaced(SEED, checked[SEED] + (self._draws << 64)), self._draws + 1
        return gathered(stream_of(self._source, lambda run: (formula, literals, questions), checked, True), checked)

    def save(self, path: Path) -> None:
        """Store the formula's circuit: in c2d's format if the name ends in `.nnf`, and else in satcount's own.

        Raises TimeoutError if the formula does not compile in time.
        """
        from satcount.api.storing import circuit_to_store, is_nnf, store
        from satcount.formats.nnf import warn_of_losses
        from satcount.formats.output import check_target

        check_target("the circuit", path)
        if self._checked.given(ASSUME):
            raise InputError("a counter with the option assume cannot be saved; add those literals as clauses")
        formula, questions = self._stated(self._checked, {})
        written = self._source.as_stated(self._whole(), self._checked, lambda message: None)
        stored = self._within_time(lambda run: circuit_to_store(questions, formula, path, run))
        if is_nnf(path):
            warn_of_losses(written, _warn)
        store(written, stored, path)

    def delete(self) -> None:
        """Free the formula and all that was kept of it, as leaving a `with` block does."""
        self._formula = self._kept = self._batches = None
        self._source, self._added = Source(), []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        self.delete()

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_batches": None}

    def _stated(self, checked: Options, given: dict[str, Any]) -> tuple[Formula, Questions]:
        """Circuits hold for any weights, but not for another projection."""
        if PROJECTION.name in given or VARIABLES.name in given:
            formula = self._source.stated(self._whole(), checked, _warn)
            return formula, self._source.questions(formula, compiles=False)
        if self._kept is None:
            formula = self._source.stated(self._whole(), self._checked, _warn)
            self._kept = formula, self._source.questions(formula, compiles=True)
        if WEIGHTS.name in given or RATIONAL.name in given:
            return self._source.stated(self._whole(), checked, _warn), self._kept[1]
        return self._kept

    def _assumed(self, assumptions: Any, formula: Formula, checked: Options) -> list[int]:
        return self._source.assumed(assumptions, formula) + self._source.assumed(checked[ASSUME], formula)

    def _within_time(self, work: Callable[[Run], T]) -> T:
        if (done := Supervisor(self._checked, "exact").call(work)) is None:
            raise TimeoutError("the formula did not compile within time_limit")
        return done

    def _add(self, clauses: Clauses, variables: int) -> None:
        formula = self._alive()
        variables = max(variables, int(np.abs(clauses.literals).max(initial=0)))
        if variables > formula.variables:
            self._formula = replace(formula, variables=variables)
        if variables > (self._checked[VARIABLES] or variables):
            self._options[VARIABLES.name], self._checked = variables, self._checked.replaced(VARIABLES, variables)
        self._added.append(clauses)
        self._kept = self._batches = None

    def _whole(self) -> Formula:
        """Added clauses are joined only here, so that adding one takes constant time."""
        formula = self._alive()
        if self._added:
            pieces, self._added = [formula.clauses, *self._added], []
            literals = np.concatenate([piece.literals for piece in pieces])
            clauses = Clauses.sized(literals, np.concatenate([piece.lengths for piece in pieces]))
            formula = self._formula = replace(formula, clauses=clauses)
        return formula

    def _alive(self) -> Formula:
        if self._formula is None:
            raise InputError("this counter has been deleted")
        return self._formula
