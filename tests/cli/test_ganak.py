import cmath
import subprocess
import sys

import numpy as np
import pytest

from satcount.api import drop_in
from satcount.results.estimate import Estimate
from satcount.results.result import result_of
from support.formulas import formula_of, random_clauses

SMALL = "p cnf 6 4\n-1 -2 0\n2 3 -4 0\n4 5 0\n4 6 0\n"
FIFTHS = "p cnf 1 1\nc p weight 1 -2/5 0\nc p weight -1 1 0\n1 0\n"
LONE = "p cnf 2 1\nc p weight 1 7 0\n1 2 0\n"  # the other literal weighs -6
COMPLEX = "p cnf 1 0\nc p weight 1 0.5 -2 0\nc p weight -1 1 0 0\n"
REAL_LOGS = "type wmc|neglog10-estimate -0.397940008672038"
COMPLEX_LOGS = "type amc-complex|log10-estimate-real 0.176091259055681|neglog10-estimate-imag 0.301029995663981"


def ganak(flags, text):
    command = [sys.executable, "-c", "from satcount.cli.ganak import main; main()", *flags.split()]
    return subprocess.run(command, input=text, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("flags", "text", "lines"),
    [
        ("--fast --tdlook -1 -v 0", "c ind 1 0\n" + SMALL, "type pmc|log10-estimate 0.301029995663981|exact arb int 2"),
        ("--threads -1 --maxcache 50", "p cnf 1 2\n1 0\n-1 0\n", "type mc|log10-estimate -inf|exact arb int 0"),
        ("--mode 1 --puurastrategy 1", LONE, "type wmc|log10-estimate 0.903089986991943|exact arb frac 8"),
        ("--mode 1", FIFTHS, f"{REAL_LOGS}|exact arb frac -2/5"),
        ("--mode=7 --mpfrprec 64", FIFTHS, f"{REAL_LOGS}|exact double float -4.00000000e-01"),
        ("--mode 2", COMPLEX, f"{COMPLEX_LOGS}|exact arb frac 3/2 + -2i"),
        ("--mode 6", COMPLEX, f"{COMPLEX_LOGS}|exact quadruple float 1.50000000e+00 + -2.00000000e+00i"),
    ],
)
def test_the_last_lines_of_each_mode(flags, text, lines):
    done = ganak(flags, text)
    status, *rest = [line for line in done.stdout.splitlines() if not line.startswith("c o ")]
    assert status == ("s UNSATISFIABLE" if "-inf" in lines else "s SATISFIABLE")
    assert rest == [f"c s {line}" for line in (*lines.split("|"), "pac guarantees epsilon: 0 delta: 0")]
    assert (done.returncode, done.stderr) == (0, "")


def test_an_amplitude_as_quantum_tools_encode_it():
    """A qubit goes through a Hadamard and a T gate in turn. Variable 2k + 1 is its value after k Hadamards."""
    steps, phase = 6, cmath.exp(0.25j * cmath.pi)
    state, lines = np.array([1, 0j]), [f"p cnf {2 * steps + 1} {3 * steps + 2}", "-1 0", f"{2 * steps + 1} 0"]
    for before in range(1, 2 * steps, 2):
        state = np.diag([1, phase]) @ np.array([[1, 1], [1, -1]]) @ state / 2**0.5
        both, after = before + 1, before + 2
        lines += [f"{-both} {before} 0", f"{-both} {after} 0", f"{both} {-before} {-after} 0"]
        weights = {both: -(0.5**0.5), -both: 0.5**0.5, after: f"{phase.real} {phase.imag}", -after: 1}
        lines += [f"c p weight {literal} {weight} 0" for literal, weight in weights.items()]
    real, _, imaginary = ganak("--mode 6", "\n".join(lines)).stdout.splitlines()[-2].split()[-3:]
    assert complex(float(real), float(imaginary[:-1])) == pytest.approx(state[1], rel=1e-8)


@pytest.mark.parametrize(
    ("flags", "text", "cause"),
    [
        ("", FIFTHS, "weighted, and mode 0"),
        ("--mode 7", COMPLEX, "complex; use --mode 2"),
        ("--mode 5 --prime 7", SMALL, "mode 5 counts in a prime field"),
        ("--compile out.nnf", SMALL, "--compile asks for"),
    ],
)
def test_refusals_name_their_cause(flags, text, cause):
    done = ganak(flags, text)
    assert (done.returncode, done.stdout, cause in done.stderr) == (1, "", True)


def test_appmct_allows_a_proven_approximation():
    rows = "".join(f"{a} {b} {c} 0\n" for a, b, c in random_clauses(300, 12, seed=1, width=3))
    wide = "".join(" ".join(map(str, [*row, 0])) + "\n" for row in random_clauses(300, 400, seed=1, width=12))
    *_, count, claim = ganak(
        "--appmct 0 --epsilon 0.5 --threads 1", "p cnf 300 412\n" + rows + wide
    ).stdout.splitlines()
    assert count.startswith("c s approx arb int ")
    assert claim == "c s pac guarantees epsilon: 0.5 delta: 0.2"


@pytest.mark.parametrize(
    ("patience", "by_then", "asked"),
    [
        (-1, "exact", [("exact", 0, None)]),
        (5, "pac", [("exact", 5, 0.1)]),
        (5, "interval", [("exact", 5, 0.1), ("pac", 0, 0.1)]),
    ],
)
def test_only_a_proof_is_taken_and_only_after_the_patience(monkeypatch, patience, by_then, asked):
    calls = []

    def count(formula, require, time_limit, delta=None, **options):
        calls.append((require, time_limit, delta))
        estimate = Estimate("m", by_then if len(calls) == 1 else require, 1.0, (0.9, 1.1))
        error = drop_in.TimeLimitError()
        error.result = result_of(estimate, "mc", 0.8, 0.1, 1, time_limit)
        if not error.result.meets(require):
            raise error
        return error.result

    monkeypatch.setattr(drop_in, "count_with_guarantee", count)
    assert drop_in.count_as_ganak(formula_of(1, []), patience, 0.8, 0.2).meets("pac")
    assert calls == asked
