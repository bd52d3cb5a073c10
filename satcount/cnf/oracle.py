"""The SAT oracle: the only module that calls PySAT's solvers and pycosat."""

from collections.abc import Iterable, Sequence
from types import TracebackType
from typing import Any, Self

from satcount.cnf.formula import Formula
from satcount.kernels.stop import Stop

QUICK = "glucose4"  # for many easy questions: the cheapest call, and it releases the GIL
STRONG = "cadical195"  # for one hard question

_SLICE_CONFLICTS = 2000  # between two looks at the stop
_PROPAGATIONS_PER_CONFLICT = 200  # pycosat limits only propagations


class Oracle:
    """An incremental solver over a formula's clauses. Its answers are True, False and None: out of budget."""

    def __init__(self, formula: Formula, stop: Stop, name: str | None = None) -> None:
        self._variables, self.stop = formula.variables, stop
        self._solver: Any = _Pycosat() if name == "pycosat" else _Pysat(name or QUICK)
        self._refuted = False
        # A solver knows only the variables that it has seen, and Maplesat needs a clause.
        self.add_clause([max(1, formula.variables), -max(1, formula.variables)])
        for index, clause in enumerate(formula.clauses):
            if index % 4096 == 0:
                stop.check()
            self.add_clause(clause)

    def add_clause(self, clause: Sequence[int]) -> None:
        """The literals are Python ints: the solvers reject numpy's."""
        if clause:
            self._solver.add_clause(clause)
        else:
            self._refuted = True

    def solve(self, assumptions: Sequence[int] = (), conflicts: int | None = None) -> bool | None:
        """Is there a model with these literals? None once the conflicts are spent; Cancelled if the stop is due."""
        if self._refuted:
            return False
        spent = 0
        while conflicts is None or spent < conflicts:
            self.stop.check()
            allowed = _SLICE_CONFLICTS if conflicts is None else min(_SLICE_CONFLICTS, conflicts - spent)
            spent += allowed
            answer = self._solver.solve(assumptions, allowed, spent)
            if answer is not None:
                return answer
        return None

    def model(self) -> list[int]:
        """After True: the literal of each of the formula's variables, in order."""
        return self._solver.model()[: self._variables]

    def propagations(self) -> int:
        """The work done so far, which the same questions always repeat."""
        return self._solver.propagations()

    def close(self) -> None:
        self._solver.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        self.close()


class _Pysat:
    def __init__(self, name: str) -> None:
        from pysat.solvers import Solver

        self._owner = Solver(name=name)  # deletes the solver when it is collected
        self._solver = self._owner.solver
        self._releases_gil = not name.startswith("cadical")
        self.add_clause = self._solver.add_clause
        self.model = self._solver.get_model
        self.close = self._solver.delete

    def solve(self, assumptions: Sequence[int], allowed: int, spent: int) -> bool | None:
        self._solver.conf_budget(allowed)
        if self._releases_gil:
            return self._solver.solve_limited(assumptions, expect_interrupt=True)
        return self._solver.solve_limited(assumptions)

    def propagations(self) -> int:
        return self._solver.accum_stats()["propagations"]


class _Pycosat:
    """It keeps nothing between calls, so each slice starts again with all the budget so far."""

    def __init__(self) -> None:
        self._clauses: list[list[int]] = []
        self._model: list[int] = []
        self._propagations = 0

    def add_clause(self, clause: Iterable[int]) -> None:
        self._clauses.append(list(clause))

    def solve(self, assumptions: Sequence[int], allowed: int, spent: int) -> bool | None:
        import pycosat

        limit = spent * _PROPAGATIONS_PER_CONFLICT
        answer = pycosat.solve([*self._clauses, *([literal] for literal in assumptions)], prop_limit=limit)
        self._propagations += limit if answer == "UNKNOWN" else len(self._clauses)
        if isinstance(answer, list):
            self._model = answer
        return None if answer == "UNKNOWN" else answer != "UNSAT"

    def model(self) -> list[int]:
        return self._model

    def propagations(self) -> int:
        return self._propagations

    def close(self) -> None:
        self._clauses.clear()
