"""`satcount.sample`, and the stream of samples behind it and behind the command."""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np

from satcount.api.sources import Source
from satcount.cnf.formula import Formula
from satcount.errors import InputError
from satcount.formats.sources import FormulaSource
from satcount.kernels.stop import Stop
from satcount.methods.options import ASSUME, ORACLE
from satcount.methods.sampling.draw import Drawn, draw_from_circuit, draw_models
from satcount.methods.sampling.options import SAMPLE_OPTIONS, SAMPLES, SAMPLING_METHOD, WHOLE_MODELS
from satcount.methods.sampling.reduced import assuming
from satcount.methods.sampling.rows import Block
from satcount.methods.sampling.whole_models import whole_models
from satcount.options import Options
from satcount.options.keywords import takes
from satcount.options.run import SEED, TIME_LIMIT
from satcount.results.samples import Samples, SampleStream
from satcount.schedule.run import Run
from satcount.schedule.supervisor import WATCHER, Supervisor

if TYPE_CHECKING:
    from satcount.counting.questions import Questions

Loaded = tuple[Formula, list[int], "Questions | None"]  # with the assumptions, and the circuits that there are

_GRACE_SECONDS = 0.3  # to extend or hand out the samples that stand when time runs out
_STALL_SECONDS = 0.5  # a reader that takes longer over one block is busy, and the clock waits for it
_CELL_SECONDS = 1e-8  # to draw and print one value
_EXTENSION_SECONDS = 1e-4  # at least, to extend one sample


@takes(SAMPLE_OPTIONS)
def sample(source: FormulaSource, n: int | None = None, **options: Any) -> Samples:
    """Draw `n` models with replacement: uniformly, by weight if there are weights, and of the projection if any.

    The source is as for `count`. `uniformity` says how far the samples can be relied on.
    If time runs out there may be fewer than `n`, and `complete` is then false.

    >>> samples = sample([[1, 2], [-1, -2]], 100)
    >>> sorted(set(map(tuple, samples))), samples.uniformity
    ([(-1, 2), (1, -2)], 'exact')
    """
    checked = Options(SAMPLE_OPTIONS, options if n is None else dict(samples=n, **options))
    return gathered(_stream(source, checked, is_kept=True), checked)


def stream_samples(source: FormulaSource, **options: Any) -> SampleStream:
    """The same samples as `sample` gives, in any number."""
    return _stream(source, Options(SAMPLE_OPTIONS, options), is_kept=False)


def gathered(stream: SampleStream, options: Options) -> Samples:
    values = np.empty((options[SAMPLES] * (stream.head.uniformity != "none"), len(stream.head.variables)), bool)
    for block in stream:
        values[stream.count - len(block) : stream.count] = block
    return replace(stream.head, values=values[: stream.count])


def _stream(source: FormulaSource, options: Options, is_kept: bool) -> SampleStream:
    origin = Source()

    def load(run: Run) -> Loaded:
        formula = origin.stated(origin.load(source, run.warn, run.stop, keeps_circuit=True), options, run.warn)
        questions = origin.questions(formula, compiles=False) if origin.has_circuit else None
        return formula, origin.assumed(options[ASSUME], formula), questions

    return stream_of(origin, load, options, is_kept)


def stream_of(origin: Source, load: Callable[[Run], Loaded], options: Options, is_kept: bool) -> SampleStream:
    """If the samples are to be kept, they have to fit in memory."""
    method, count = options[SAMPLING_METHOD], options[SAMPLES]
    supervisor = Supervisor(options, method)
    standing, variables = Drawn(method), np.zeros(0, np.int32)
    names: Mapping[int, str] = {}

    def publish(drawn: Drawn) -> None:
        nonlocal standing
        standing = drawn

    def work(run: Run) -> Drawn:
        nonlocal variables, names
        formula, assumptions, questions = load(run)
        names = formula.names
        is_extended = options[WHOLE_MODELS] and formula.shown is not None
        every = np.arange(1, formula.variables + 1, dtype=np.int32)
        variables = every if formula.shown is None or is_extended else np.array(formula.shown, np.int32)
        if is_kept and count > (fitting := run.memory_bytes // 2 // (len(variables) + 1)):
            raise InputError(f"{count:,} samples need more than --memory allows; at most {fitting:,} fit")
        compiled = (
            questions.for_models(formula, assumptions, run) if questions and method in ("auto", "exact") else None
        )
        if compiled and not is_extended:
            return draw_from_circuit(compiled, assumptions, count, run)
        formula = assuming(questions.with_clauses(formula) if questions else formula, assumptions)
        needed = count * (len(variables) * _CELL_SECONDS + is_extended * _EXTENSION_SECONDS)
        spare = min(needed, run.stop.seconds_left() / 2)
        if not is_extended:
            return draw_models(formula, run, count, method, publish, spare)
        if compiled:
            drawn = draw_from_circuit(compiled, assumptions, count, run)
        else:
            drawn = draw_models(
                formula, run, count, method, lambda each: publish(Drawn(each.method, each.status)), spare
            )
        if drawn.rows is None or not count:
            return drawn
        stop = Stop(_GRACE_SECONDS) if run.stop.is_due() else run.stop
        for extended in whole_models(formula, drawn, run.memory_bytes // 2, stop, options[ORACLE]):
            rows = extended.rows and extended.rows.through(
                lambda block, _: np.ascontiguousarray(block[:, : len(every)]), 0
            )
            publish(replace(extended, rows=rows))
        return standing

    drawn = supervisor.call(work) or standing
    atoms, shown = None, variables
    if origin.atoms is not None and len(variables):
        numbers, ours, atoms = origin.atoms.table()
        is_shown = np.isin(ours, variables)
        columns = np.searchsorted(variables, np.array(ours)[is_shown])
        drawn = replace(drawn, rows=drawn.rows and drawn.rows.through(lambda block, _: block.take(columns, 1), 0))
        shown, atoms = np.array(numbers, np.int32)[is_shown], tuple(compress(atoms, is_shown))
    nothing = np.zeros((0, len(shown)), bool)
    head = Samples(drawn.status, drawn.uniformity, shown, nothing, drawn.method, options[SEED], 0, drawn.notes, atoms)
    return SampleStream(head, lambda stream: _hand_out(stream, drawn, options, supervisor), names)


def _hand_out(stream: SampleStream, drawn: Drawn, options: Options, supervisor: Supervisor) -> Iterator[Block]:
    """Until the time limit or an interrupt, with a little grace. There is always a first block."""
    watcher, asked = WATCHER.get(), options[SAMPLES]
    end = max(options[TIME_LIMIT] or math.inf, supervisor.seconds()) + _GRACE_SECONDS
    for block in drawn.rows.blocks() if drawn.rows else ():
        stream.count += len(block)
        handed = time.monotonic()
        yield block
        if watcher and watcher.interrupt.is_due():
            end = min(end, supervisor.seconds() + _GRACE_SECONDS)
        elif (waited := time.monotonic() - handed) > _STALL_SECONDS:
            end += waited
        if supervisor.seconds() > end:
            break
    notes = drawn.notes
    if drawn.rows and stream.count < asked:
        cause = "--memory holds no more" if stream.count == drawn.most_rows else "the run ended"
        notes += (f"There are {stream.count:,} of the {asked:,} samples that were asked for: {cause}.",)
    complete = stream.count == asked or drawn.status == "unsatisfiable"
    stream.head = replace(stream.head, seconds=supervisor.seconds(), notes=notes, complete=complete)
