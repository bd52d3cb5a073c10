"""satcount's own file of a circuit, with the clauses, names, weights and projection. See docs/circuits.md."""

from decimal import Decimal
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from satcount.cnf.compilation import NO_PROBE, Compilation
from satcount.cnf.formula import MAX_VARIABLES, Clauses, Formula
from satcount.errors import InputError
from satcount.formats.container import Contents, read_container, write_container
from satcount.formats.kinds import CIRCUIT_KIND
from satcount.formats.weights import StoredCircuit, Weight, WrittenFormula
from satcount.kernels.ddnnf.circuit import Circuit

VERSION = 1


def write_circuit(written: WrittenFormula, stored: StoredCircuit, file: IO[bytes]) -> None:
    formula, compilation, weights = written.formula, stored.compilation, written.weights
    fields = {
        "variables": formula.variables,
        "names": list(formula.names.items()),
        "weights": None
        if weights is None
        else [[variable, *map(_as_json, pair)] for variable, pair in weights.items()],
        "factors": [hex(each) if isinstance(each, int) else _as_json(each) for each in written.factors],
        "others_halved": written.others_halved,
        "has_clauses": not stored.is_bare,
    }
    arrays: dict[str, NDArray[Any]] = {"nodes": compilation.nodes.nodes, "covered": compilation.covered}
    for name, rows in (("clauses", formula.clauses), ("xors", formula.xors), ("solved", compilation.solved_rows)):
        arrays |= {name: rows.literals, f"{name}_lengths": rows.lengths.astype(np.int32)}
    arrays |= {
        name: each for name, each in (("shown", formula.shown), ("probes", compilation.probes)) if each is not None
    }
    write_container(file, CIRCUIT_KIND, Contents(VERSION, fields, arrays))


def _as_json(weight: Weight) -> list[Any]:
    imaginary = weight.imaginary and _as_json(weight.imaginary)
    return [str(weight.numerator), str(weight.divisor), weight.complemented, imaginary]


def parse_circuit(data: bytes, name: str) -> WrittenFormula:
    """A sound checksum shows only that nothing has changed, so every number is checked before a kernel gets it."""
    contents = read_container(data, CIRCUIT_KIND, VERSION, name)
    try:
        return _written(contents, name)
    except (ValueError, TypeError, LookupError, ArithmeticError) as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(f"the stored circuit is damaged: {cause}", name) from None


def _written(contents: Contents, name: str) -> WrittenFormula:
    _, fields, arrays = contents
    variables = fields["variables"]
    _require(
        isinstance(variables, int) and 0 <= variables <= MAX_VARIABLES,
        f"it must have from 0 to {MAX_VARIABLES:,} variables",
    )

    def array(key: str, dtype: type, least: int, most: int) -> NDArray[Any]:
        found = arrays[key]
        _require(
            found.dtype == dtype and least <= found.min(initial=least) and found.max(initial=most) <= most,
            f"{key!r} is out of range",
        )
        return found

    def rows(key: str) -> Clauses:
        literals = array(key, np.int32, -variables, variables)
        clauses = Clauses.sized(literals, array(f"{key}_lengths", np.int32, 0, len(literals)))
        _require(bool(literals.all()) and clauses.starts[-1] == len(literals), f"{key!r} are not rows of literals")
        return clauses

    shown = array("shown", np.int32, 1, variables) if "shown" in arrays and len(arrays["shown"]) else None
    shown = np.zeros(0, np.int32) if "shown" in arrays and shown is None else shown
    _require(shown is None or bool((np.diff(shown) > 0).all()), "the projection is not sorted")
    names = {int(variable): str(text) for variable, text in fields["names"]}
    formula = Formula(variables, rows("clauses"), rows("xors"), shown, names=names)
    is_shown = formula.shown_mask().view(bool)

    nodes = Circuit(array("nodes", np.uint32, 0, 2**32 - 1).reshape(-1, 2), variables)
    covered, first = array("covered", np.bool_, False, True), 2 * variables + 2
    probes = array("probes", np.int32, NO_PROBE, first + len(nodes) - 1) if "probes" in arrays else None
    _require(
        len(covered) == variables + 1 and not (covered & ~is_shown).any(), "it covers a variable that is not shown"
    )
    _require(probes is None or (len(probes) == variables + 1 and probes[0] >= first), "the probes do not fit")
    compilation = Compilation(nodes, covered, probes, rows("solved"))
    _require(
        bool(fields["has_clauses"]) or compilation.covers(is_shown), "it has neither the clauses nor all variables"
    )

    weights = fields["weights"]
    if weights is not None:
        weights = {int(variable): (_weight(true), _weight(false)) for variable, true, false in weights}
        _require(
            all(0 < variable <= variables and is_shown[variable] for variable in weights), "a weight has no variable"
        )
    factors = [int(each, 16) if isinstance(each, str) else _weight(each) for each in fields["factors"]]
    stored = StoredCircuit(compilation, is_bare=not fields["has_clauses"])
    return WrittenFormula(formula, weights, factors, bool(fields["others_halved"]), name, stored=stored)


def _weight(parts: list[Any]) -> Weight:
    numerator, divisor, complemented, imaginary = parts
    weight = Weight(Decimal(numerator), Decimal(divisor), bool(complemented), imaginary and _weight(imaginary))
    _require(
        weight.numerator.is_finite() and weight.divisor.is_finite() and weight.divisor > 0, "a weight is no number"
    )
    return weight


def _require(holds: bool, cause: str) -> None:
    if not holds:
        raise ValueError(cause)
