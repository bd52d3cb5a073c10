"""Compiling a formula into a file: `satcount compile` and `Counter.save`."""

import math
import os
from dataclasses import replace
from typing import Any

from satcount.api.sources import Source
from satcount.cnf.formula import Formula
from satcount.counting.questions import TOO_LARGE, Questions, needed_for
from satcount.errors import InputError
from satcount.formats.circuit_file import write_circuit
from satcount.formats.nnf import warn_of_losses, write_nnf
from satcount.formats.output import check_target, replacing
from satcount.formats.sources import FormulaSource
from satcount.formats.text import Path
from satcount.formats.weights import StoredCircuit, WrittenFormula
from satcount.methods.options import METHOD, SIMPLIFY, STATEMENT_OPTIONS
from satcount.options import Option, Options
from satcount.options.run import JOBS, MEMORY, SEED, TIME_LIMIT, VERBOSE
from satcount.results.estimate import Estimate
from satcount.results.result import Result
from satcount.schedule.run import Run
from satcount.schedule.supervisor import Supervisor

OUTPUT: Option[Any] = Option(
    "output", object, None, "OUT.nnf is in c2d's format, and any other name in satcount's", "-o", "OUT", required=True
)
COMPILE_OPTIONS: tuple[Option[Any], ...] = (
    OUTPUT,
    *STATEMENT_OPTIONS,
    TIME_LIMIT,
    SEED,
    JOBS,
    MEMORY,
    VERBOSE,
    SIMPLIFY,
)

_WHOLE_WORK, _WHOLE_PER_SECOND = 30e9, 4e8  # for a circuit of all variables; of the time limit, if that is less
_PARTIAL = "It covers {:,} of the {:,} variables. To assume or weigh another takes a new search."
_UNFINISHED = "Nothing was written: compiling did not end in time. Try a longer --time-limit."


def compile_to_file(source: FormulaSource, **options: Any) -> Result:
    """The answer is the formula's count."""
    checked, origin = Options(COMPILE_OPTIONS, options), Source()
    check_target(OUTPUT.flag, checked[OUTPUT], [source])
    supervisor = Supervisor(checked, "exact")

    def work(run: Run) -> tuple[WrittenFormula, StoredCircuit]:
        written = origin.as_stated(origin.load(source, run.warn, run.stop, keeps_circuit=True), checked, run.warn)
        formula = written.for_counting()
        run.set_task(formula.task)
        questions = origin.questions(formula, compiles=True)
        stored = circuit_to_store(questions, formula, checked[OUTPUT], run)
        if is_nnf(checked[OUTPUT]):
            warn_of_losses(written, run.warn)
        return written, stored

    if (compiled := supervisor.call(work)) is None:
        return supervisor.result(Estimate("exact", notes=(_UNFINISHED,)))
    written, stored = compiled
    store(written, stored, checked[OUTPUT])
    formula, covered = written.for_counting(), int(stored.compilation.covered.sum())
    notes = [f"Wrote a circuit of {len(stored.compilation.nodes):,} nodes."]
    notes += [_PARTIAL.format(covered, shown)] if covered < (shown := int(formula.shown_mask().sum())) else []
    counting = Supervisor(checked.replaced(TIME_LIMIT, 0).replaced(METHOD, "exact"), "exact", formula.task)
    count = counting.call(
        lambda run: Questions(stored.compilation, stored.compilation.circuit if stored.is_bare else None, False).answer(
            formula, [], None, run
        )
    )
    return replace(counting.result((count or Estimate("exact")).noting(*notes)), seconds=supervisor.seconds())


def is_nnf(path: Path) -> bool:
    return os.fsdecode(path).lower().endswith(".nnf")


def circuit_to_store(questions: Questions, formula: Formula, path: Path, run: Run) -> StoredCircuit:
    """Over all shown variables if that can be had. Our own format can do with less, since it has the clauses too."""
    needed, is_shown = needed_for(formula, []), formula.shown_mask().view(bool)
    work = min(_WHOLE_WORK, _WHOLE_PER_SECOND * (run.options[TIME_LIMIT] or math.inf))
    found = questions.kept(formula, is_shown)
    if is_nnf(path):
        found = found or questions.compile(formula, is_shown, False, run)
    else:
        found = found or questions.compile(formula, needed, True, run, work)
        if found and not found.covers(is_shown):  # the gates were quicker; search may be only a little behind
            found = questions.compile(formula, is_shown, False, run, work / 10) or found
        found = found or questions.compile(formula, needed, False, run)
    if found is None:
        raise InputError(TOO_LARGE)
    return StoredCircuit(found, is_bare=questions.bare is not None)


def store(written: WrittenFormula, stored: StoredCircuit, path: Path) -> None:
    try:
        with replacing(path) as file:
            if is_nnf(path):
                write_nnf(stored.compilation, file)
            else:
                write_circuit(written, stored, file)
    except OSError as error:
        raise InputError(f"cannot write: {(error.strerror or str(error)).lower()}", os.fsdecode(path)) from None
