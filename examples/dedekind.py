"""Prints a formula whose models are the monotone Boolean functions of n variables, as DIMACS CNF.

Their number is the nth Dedekind number (OEIS A000372). Run it as `python examples/dedekind.py 9 | satcount`.

Each subset of the n inputs has a variable: the function's value where just those inputs are true. The function is
monotone if adding one input to a subset never turns true into false, and that is one binary clause.
"""

import argparse


def clauses(n):
    """A subset is a bit mask, and its variable is the mask plus 1."""
    for subset in range(1 << n):
        for element in range(n):
            larger = subset | 1 << element
            if larger != subset:
                yield -(subset + 1), larger + 1


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("n", type=int, choices=range(17), metavar="n", help="the number of variables, from 0 to 16")
    n = parser.parse_args().n
    implications = list(clauses(n))
    print(f"c The monotone Boolean functions of {n} variables.")
    print(f"p cnf {1 << n} {len(implications)}")
    for clause in implications:
        print(*clause, 0)
