"""A projection, weights and a number of variables that are given as options, under the rules of a file's lines."""

import numbers
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from satcount.errors import InputError
from satcount.formats.dimacs import Warn
from satcount.formats.objects import described, is_collection
from satcount.formats.weights import Weight, WrittenFormula, parse_real, parse_weight

Resolve = Callable[[list[Any]], list[int]]  # our literals for the caller's

_RANGE = re.compile(r"([0-9]{1,18})(?:-([0-9]{1,18}))?")


def with_variables(written: WrittenFormula, variables: int) -> WrittenFormula:
    if variables < written.formula.variables:
        raise InputError(f"variables is {variables}, but the formula has {written.formula.variables}")
    return replace(written, formula=replace(written.formula, variables=variables))


def with_projection(written: WrittenFormula, projection: Any, resolve: Resolve, warn: Warn) -> WrittenFormula:
    projection = [projection] if isinstance(projection, str) else projection
    if not is_collection(projection):
        raise InputError(f"projection must be a collection of variables, not {described(projection)}")
    items = [each for item in projection for each in _spelled_out(item, written)]
    shown, earlier = set(resolve(items)), written.formula.shown
    if min(shown, default=1) < 0:
        raise InputError(f"a projection lists variables, and {min(shown)} is negative")
    if earlier is not None and shown != set(earlier.tolist()):
        if written.weights is not None and not shown <= set(earlier.tolist()):
            raise InputError("the formula has weights only for its own projection, so projection can only narrow that")
        warn("the projection that was given takes the place of the formula's own projection")
    formula = replace(written.formula, shown=np.array(sorted(shown), np.int32))
    weights = written.weights and {variable: pair for variable, pair in written.weights.items() if variable in shown}
    return replace(written, formula=formula, weights=weights)


def _spelled_out(item: Any, written: WrittenFormula) -> list[Any]:
    """Text like `1,2,5-9,NAME`. A whole name comes first, since it may have commas and hyphens in it."""
    formula = written.formula
    if not isinstance(item, str) or not re.search(r"[-, ]|^$", item) or item in formula.names.values():
        return [item]
    items: list[Any] = []
    for piece in filter(None, map(str.strip, item.split(","))):
        if piece in formula.names.values() or not all(map(_RANGE.fullmatch, piece.split())):
            items.append(piece)
            continue
        for first, last in _RANGE.findall(piece):
            if last and not int(first) <= int(last) <= formula.variables:
                raise InputError(f"projection: {first}-{last} is no range within 1 to {formula.variables}")
            items += range(int(first), int(last or first) + 1)
    return items


def with_weights(written: WrittenFormula, weights: Any, resolve: Resolve, warn: Warn) -> WrittenFormula:
    """A variable that is named here loses the weights that it had."""
    if not isinstance(weights, Mapping):
        raise InputError(f"weights must be a mapping from literals to numbers, not {described(weights)}")
    given = dict(zip(resolve(list(weights)), map(_weight, weights, weights.values()), strict=True))
    if len(given) < len(weights):
        raise InputError("weights names one literal in two ways")
    is_shown = written.formula.shown_mask()
    pairs, doubtful = dict(written.weights or {}), []
    for named, weight in given.items():
        if is_shown[abs(named)]:
            other = given.get(-named) or weight.opposite()
            pairs[abs(named)] = (weight, other) if named > 0 else (other, weight)
            if -named not in given and weight.is_doubtful_alone:
                doubtful.append(f"literal {-named} has no weight, and is taken to weigh {other.rounded():.0f}")
    if doubtful:
        warn(doubtful[0] + (f"; {len(doubtful) - 1} more are in such a case" if len(doubtful) > 1 else ""))
    return replace(written, weights=pairs)


def _weight(key: Any, value: Any) -> Weight:
    """A float stands for the decimal that it prints as, so 0.1 is a tenth."""
    weight = None
    if isinstance(value, str):
        weight = parse_weight(value.split(), False)
    elif isinstance(value, numbers.Rational) and not isinstance(value, bool):
        weight = Weight(Decimal(int(value.numerator)), Decimal(int(value.denominator)))
    elif isinstance(value, numbers.Real | Decimal):
        weight = parse_real(str(value))
    elif isinstance(value, numbers.Complex):
        weight = parse_weight([str(value.real), str(value.imag)], True)
    if weight is None:
        raise InputError(f"the weight of {described(key)} must be a finite number, not {described(value)}")
    return weight
