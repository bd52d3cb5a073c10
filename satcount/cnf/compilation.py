"""A formula's models as a circuit, which holds for any weights. cython_ext/ddnnf/builder.h says what a circuit is."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from satcount.cnf.formula import Clauses, Formula, Literals
from satcount.kernels.ddnnf.circuit import Circuit

Mask = NDArray[np.bool_]  # by variable, after an unused entry

NO_PROBE = -1
_SUM = 1 << 31


@dataclass(frozen=True, eq=False)
class Compilation:
    """The circuit has the literals of the `covered` variables. Their values fix those of the other shown ones.

    Such a variable may have a probe: a node for the models in which it is true. Probes lie past the circuit's root.
    """

    nodes: Circuit  # the circuit's, and then the probes'
    covered: Mask
    probes: Literals | None = None  # by variable. Entry 0 is the root
    solved_rows: Clauses = field(default_factory=Clauses.of)  # implied XORs that help to compute the other variables

    @staticmethod
    def whole(circuit: Circuit) -> "Compilation":
        return Compilation(circuit, np.arange(circuit.variables + 1) > 0)

    @cached_property
    def circuit(self) -> Circuit:
        if self.probes is None:
            return self.nodes
        return Circuit(self.nodes.nodes[: self.probes[0] - 2 * self.nodes.variables - 1], self.nodes.variables)

    def covers(self, variables: Mask) -> bool:
        return not (variables & ~self.covered).any()

    def tells_of(self, variables: Mask) -> bool:
        """Whether it has their marginals."""
        return self.covers(variables if self.probes is None else variables & (self.probes == NO_PROBE))

    def resized(self, formula: Formula) -> "Compilation":
        """For the same models over more variables, which are in no clause, or without some hidden ones."""
        old, is_shown = len(self.covered), formula.shown_mask().view(bool)
        covered = np.append(self.covered, is_shown[old:])[: len(is_shown)]
        image = np.where(covered, 2 * np.arange(len(covered), dtype=np.int32), np.int32(-1))
        return Compilation(
            self.circuit.lifted(image), covered, None, self.solved_rows if len(covered) >= old else Clauses.of()
        )


def uneven_variables(formula: Formula) -> Mask:
    """Those whose two weights differ. A circuit has to cover them; each other weight is only a factor."""
    mask = np.zeros(formula.variables + 1, bool)
    mask[[variable for variable, (true, false) in (formula.weights or {}).items() if true != false]] = True
    return mask


def constrained_by(formula: Formula, circuit: Circuit) -> Formula:
    """The formula with clauses that say what the circuit does. Each inner node is a new, hidden variable."""
    first, true = 2 * circuit.variables + 2, formula.variables + 1
    gates = true + 1 + np.arange(len(circuit), dtype=np.int32)
    leaves = np.repeat(np.arange(circuit.variables + 1, dtype=np.int32), 2) * np.resize([1, -1], first)
    literal_of = np.concatenate([[-true, true], leaves[2:], gates]).astype(np.int32)
    signs = np.where(circuit.nodes[:, 1] >= _SUM, np.int32(-1), np.int32(1))  # a sum is a product with all negated
    gate, left, right = (
        signs * gates,
        signs * literal_of[circuit.nodes[:, 0]],
        signs * literal_of[circuit.nodes[:, 1] % _SUM],
    )
    literals = np.column_stack([-gate, left, -gate, right, gate, -left, -right]).ravel()
    clauses = Clauses.sized(literals, np.resize([2, 2, 3], 3 * len(circuit))) + Clauses.of([[true], [gates[-1]]])
    shown = np.flatnonzero(formula.shown_mask()).astype(np.int32)
    return replace(formula, variables=int(gates[-1]), clauses=formula.clauses + clauses, shown=shown)
