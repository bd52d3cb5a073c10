"""The models of an encoding, from a SAT solver."""

from pysat.solvers import Solver


def each_model(variables, clauses):
    """Over every variable, so an auxiliary one that is not defined would show."""
    clauses = list(clauses)
    if [] not in clauses:
        with Solver(bootstrap_with=[*([v, -v] for v in range(1, variables + 1)), *clauses]) as solver:
            yield from solver.enum_models() if variables else [[]]
