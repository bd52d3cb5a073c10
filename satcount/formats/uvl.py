"""Feature models in the Boolean level of the Universal Variability Language, through that project's own parser.

Features are variables, numbered in the order of the file. docs/feature-models.md says what is counted.
"""

import re
from typing import Any

import numpy as np

from satcount.cnf.formula import Clauses, Formula
from satcount.errors import InputError
from satcount.formats.propositions import Encoder, Proposition, all_of, any_of
from satcount.formats.text import Text
from satcount.formats.weights import WrittenFormula

_OPENING = re.compile(r"(?:\s++|//[^\n]*+|/\*.*?\*/)*+", re.DOTALL)
_MISSING = "a UVL model needs its parser; it comes with satcount[uvl], or: pip install uvlparser"


def parse_uvl(text: Text) -> WrittenFormula:
    try:
        return WrittenFormula(_Model(_parse_tree(text), text.name).formula(), source=text.name)
    except RecursionError:
        raise InputError("the model is nested too deeply for the UVL parser", text.name) from None


def _parse_tree(text: Text) -> Any:
    try:
        from antlr4 import CommonTokenStream, InputStream, PredictionMode
        from antlr4.error.ErrorListener import ErrorListener
        from uvl.UVLCustomLexer import UVLCustomLexer
        from uvl.UVLPythonParser import UVLPythonParser
    except ImportError:
        raise InputError(_MISSING, text.name) from None

    def refuse(recognizer: Any, symbol: Any, line: int, column: int, message: str, error: Any) -> None:
        raise InputError(f"this is not UVL: {message:.200}", text.name, line)

    listener = ErrorListener()
    listener.syntaxError = refuse
    source = "\n".join(line.rstrip() for line in text.lines()).rstrip()
    opening = _OPENING.match(source)  # the grammar allows no comment before a namespace
    start = opening.end() if opening else 0

    def parsed(mode: Any) -> Any:
        lexer = UVLCustomLexer(InputStream(source[start:]))
        lexer.line += source.count("\n", 0, start)
        parser = UVLPythonParser(CommonTokenStream(lexer))
        parser._interp.predictionMode = mode
        for recognizer in (lexer, parser):
            recognizer.removeErrorListeners()
            recognizer.addErrorListener(listener)
        return parser.featureModel()

    try:
        return parsed(PredictionMode.SLL)  # far quicker, but it may refuse what is sound
    except InputError:
        return parsed(PredictionMode.LL)


def _kind(node: Any) -> str:
    return type(node).__name__.removesuffix("Context")


class _Model:
    def __init__(self, tree: Any, name: str) -> None:
        self._name = name
        self._numbers: dict[str, int] = {}
        self._groups: list[tuple[int, Any, list[int]]] = []
        self._constraints: list[Any] = []
        if tree.imports() and tree.imports().importLine():
            raise self._refusal(
                "imports of other models cannot be counted; write their features into this one", tree.imports()
            )
        if not tree.features():
            raise InputError("the model has no features", name, 1)
        self._add_feature(tree.features().feature())
        self._constraints += [
            line.constraint() for line in (tree.constraints().constraintLine() if tree.constraints() else ())
        ]

    def _refusal(self, cause: str, node: Any) -> InputError:
        return InputError(cause, self._name, node.start.line)

    def _add_feature(self, feature: Any) -> int:
        name = _name_of(feature.reference())
        if feature.featureCardinality():
            raise self._refusal(
                f"the feature {name!r} has a cardinality, and feature cardinalities cannot be counted", feature
            )
        if feature.featureType() and (kind := feature.featureType().getText()) != "Boolean":
            raise self._refusal(
                f"the feature {name!r} has the type {kind}, and only Boolean ones can be counted", feature
            )
        if name in self._numbers:
            raise self._refusal(f"there are two features named {name!r}", feature)
        number = self._numbers[name] = len(self._numbers) + 1
        if feature.attributes():
            self._gather_constraints(feature.attributes())
        for group in feature.group():
            self._groups.append((number, group, [self._add_feature(child) for child in group.groupSpec().feature()]))
        return number

    def _gather_constraints(self, node: Any) -> None:
        """Attributes mean nothing to the count, unless they are constraints."""
        for child in getattr(node, "children", None) or ():
            if _kind(child).endswith("Constraint"):
                self._constraints.append(child)
            else:
                self._gather_constraints(child)

    def formula(self) -> Formula:
        features = len(self._numbers)
        encoder = Encoder(features)
        encoder.clauses.append([1])
        for parent, group, children in self._groups:
            encoder.clauses += [[-child, parent] for child in children]
            encoder.require_between(*self._bounds(group, len(children)), children, parent)
        for constraint in self._constraints:
            encoder.require(self._proposition(constraint))
        shown = np.arange(1, features + 1, dtype=np.int32) if encoder.variables > features else None
        names = {number: name for name, number in self._numbers.items()}
        return Formula(encoder.variables, Clauses.of(encoder.clauses), shown=shown, names=names)

    def _bounds(self, group: Any, size: int) -> tuple[int, int]:
        if _kind(group) != "CardinalityGroup":
            return {
                "OrGroup": (1, size),
                "AlternativeGroup": (1, 1),
                "OptionalGroup": (0, size),
                "MandatoryGroup": (size, size),
            }[_kind(group)]
        low, _, high = (text := group.CARDINALITY().getText()).strip("[]").partition("..")
        if len(text) > 40 or "-" in text:
            raise self._refusal(f"{text:.40} is not a range of numbers of features", group)
        return int(low), size if high == "*" else int(high or low)

    def _proposition(self, node: Any) -> Proposition:
        kind = _kind(node)
        if kind == "LiteralConstraint":
            if (name := _name_of(node.reference())) not in self._numbers:
                raise self._refusal(f"there is no feature named {name!r}", node)
            return self._numbers[name]
        if kind in ("ParenthesisConstraint", "NotConstraint"):
            inner = self._proposition(node.constraint())
            return -inner if kind == "NotConstraint" else inner
        if kind in ("AndConstraint", "OrConstraint"):
            operands = []
            while _kind(node) == kind:  # a long chain leans to the left
                node, last = node.constraint()
                operands.append(self._proposition(last))
            return (all_of if kind == "AndConstraint" else any_of)(self._proposition(node), *reversed(operands))
        if kind not in ("ImplicationConstraint", "EquivalenceConstraint"):
            raise self._refusal("this constraint has arithmetic or strings, which cannot be counted", node)
        left, right = map(self._proposition, node.constraint())
        return (
            any_of(-left, right)
            if kind == "ImplicationConstraint"
            else all_of(any_of(-left, right), any_of(left, -right))
        )


def _name_of(reference: Any) -> str:
    return ".".join(part.getText().strip('"') for part in reference.id_())
