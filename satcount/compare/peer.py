"""Counts one formula with pyganak, pyapproxmc or tididi-cnf. It is a process of its own, as none can be interrupted."""

import json
import math
import sys
from typing import Any

from satcount import numbers
from satcount.cnf.formula import Formula
from satcount.cnf.xors import without_xors
from satcount.errors import InputError
from satcount.formats.sources import load_as_written
from satcount.formats.weights import WrittenFormula
from satcount.numbers import LN10, Number


def _ganak(written: WrittenFormula, seed: int) -> Number:
    """It gets the weights that the file means: without Cachet's halves, its float would overflow."""
    formula = without_xors(written.with_halves_listed().rounded())
    count = _pyganak(formula, seed)
    if written.others_halved and count < sys.float_info.min:  # with them it may underflow
        formula = without_xors(written.rounded())
        count = _pyganak(formula, seed)
    return numbers.product([count, formula.multiplier])


def _pyganak(formula: Formula, seed: int) -> Number:
    import pyganak

    counter = pyganak.Counter(seed=seed) if formula.weights is None else pyganak.WeightedCounter(seed=seed)
    counter.new_vars(formula.variables)
    counter.add_clauses(list(formula.clauses))
    for variable, (true, false) in (formula.weights or {}).items():
        counter.set_lit_weight(variable, float(true))
        counter.set_lit_weight(-variable, float(false))
    if formula.shown is not None:
        counter.set_sampling_set(formula.shown.tolist())
    count = counter.count()
    if count == math.inf:
        raise InputError("the weighted count is too large for pyganak's floats")
    return count if isinstance(count, int) else numbers.WIDE.create_decimal(repr(count))


def _tididi(formula: Formula) -> Number:
    import tididi_cnf

    clauses = [sorted(each) for each in map(set, formula.clauses) if len(each) == len(set(map(abs, each)))]
    pairs = (formula.weights or {}).items()
    weights = {sign * v: format(weight, "f") for v, pair in pairs for sign, weight in zip((1, -1), pair, strict=True)}
    shown = None if formula.shown is None else formula.shown.tolist()
    mode = "p" * (shown is not None) + "w" * bool(weights) + "mc"
    count = tididi_cnf.count(clauses, mode=mode, num_vars=formula.variables, show=shown, weights=weights or None).count
    if count == math.inf:
        raise InputError("the weighted count is too large for tididi-cnf's floats")
    return count if isinstance(count, int) else numbers.real_as_decimal(count)


def _approxmc(formula: Formula, seed: int, epsilon: float, delta: float) -> int:
    import pyapproxmc

    if formula.weights is not None:
        raise InputError("ApproxMC does not count with weights")
    counter = pyapproxmc.Counter(seed=seed, epsilon=epsilon, delta=delta)
    last = max(1, formula.variables)
    counter.add_clauses([*formula.clauses, [last, -last]])  # it knows only the variables up to the last that it saw
    cells, hashes = counter.count(formula.shown_mask().nonzero()[0].tolist())
    return cells << hashes


def _answer(peer: str, path: str, seed: str, epsilon: str = "", delta: str = "") -> dict[str, Any]:
    written = load_as_written(path, lambda warning: None)
    if peer == "ganak":
        return {"guarantee": "exact", "count": _text(_ganak(written, int(seed)))}
    formula = without_xors(written.rounded())
    if peer == "tididi":
        return {"guarantee": "exact", "count": _text(numbers.product([_tididi(formula), formula.multiplier]))}
    count = numbers.product([_approxmc(formula, int(seed), float(epsilon), float(delta)), formula.multiplier])
    log10, reach = numbers.log_of(count) / LN10, math.log10(1 + float(epsilon))
    return {
        "guarantee": "pac",
        "count": _text(count),
        "interval_log10": [log10 - reach, log10 + reach] if count else None,
    }


def _text(count: Number) -> str:
    return numbers.digits_of(count) if isinstance(count, int) else str(count)


if __name__ == "__main__":
    try:
        print("\n" + json.dumps(_answer(*sys.argv[1:])), flush=True)
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
