from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings

from satcount.errors import InputError
from satcount.formats.lp_sources import load_program, parse_program
from satcount.formats.text import Text
from support.programs import programs, solutions


def parse(text, warn=pytest.fail):
    return parse_program(Text("input", text.encode()), warn)


def as_lp(program) -> str:
    lines = ["Minimize", " obj: " + " + ".join(f"0 {name}" for name in program.names), "Subject To"]
    for row in program.constraints:
        terms = "\n ".join(f"{value / 4:+} {program.names[variable]}" for variable, value in row.terms()) or "0 v0"
        lines += [
            f"{terms} {sign} {side / 4}" for sign, side in ((">=", row.low), ("=<", row.high)) if side is not None
        ]
    lines.append("Bounds")
    lines += [f"{low} <= {name} <= {high}" for name, low, high in zip(program.names, program.lower, program.upper)]  # noqa: B905
    return "\n".join([*lines, "Generals", " ".join(program.names), "End"])


@settings(max_examples=80)
@given(programs(most_variables=4))
def test_lp_round_trip(program):
    assert solutions(parse(as_lp(program))) == solutions(program)


@settings(max_examples=50)
@given(programs(most_variables=6, most_span=1))
def test_opb_round_trip_with_negated_literals(program):
    rows, lines = program.rows(), []
    for row, constraint in enumerate(program.constraints):
        terms = " ".join(
            f"{-value:+} ~x{variable + 1}" for variable, value in constraint.terms() if rows.spans[variable]
        )
        shift = sum(value for variable, value in constraint.terms() if rows.spans[variable])
        lines += [f"{terms} >= {rows.low[row] - shift};", f"{terms} < {rows.high[row] - shift + 1} ;"]
    lines += [f"+1 x{variable + 1} <= {span} ;" for variable, span in enumerate(rows.spans)]
    assert len(solutions(parse("\n".join(lines)))) == len(solutions(program))


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("* #variable= 5 #constraint= 1\n+1 x1 +1 x2 >= 1 ;", 24),
        ("+2 x1 ~x2 +1 x3 x2 x1 +1 x3 >= 2;", 3),
        ("1 x1 +1 x1 -1 ~x1 = 2; +1 a\n+1 b\n>= 1;", 3),
        ("max\nst\nx + y <= 3\ngen\nx y\nend", 10),
        ("Max\nSubject To\nc: 2x+3y<12 \\ strict means the same\nInteger\nx\ny\nEnd", 19),
        ("\\* a\nblock *\\\nst\n -1 <= x - y <= 1\n -1 <= x + y <= 1\nbounds\nx free\ny >= -inf\ngen\nx y\nend", 5),
        ("st\n x[1] + y(2,a) + one <= 2\nbounds\none = 1\nbinaries\nx[1] y(2,a) spare\nsemi-continuous\nend", 6),
        ("st\n x - y >= 1\n y - x >= 1\ngeneral\nx y\nend", 0),
        ("st\n 0.1 x + 0.2 y = 0.3\nbinary\nx y\nend", 1),
    ],
)
def test_forms(text, count):
    assert len(solutions(parse(text))) == count


def test_objectives():
    lp = parse("Maximize\n gain: 2.5 x - y + 3\nst\nbinary\nx y\nend").objective
    assert lp.maximize and lp.value([1, 1]) == Fraction(9, 2)
    opb = parse("min: +2 ~x1 -3 x2 ;\n+1 x1 >= 0;").objective
    assert not opb.maximize and opb.value([0, 1]) == -1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("+1 x1 >= 1;\n+1 x2 >= 1", "line 2: expected `;`.*cut short"),
        ("* #variable= 2 #constraint= 1\n+1 x3 >= 1;", "line 2: x3 is above"),
        ("soft: 4;\n[2] +1 x1 >= 1;", "WBO"),
        ("* w 1 0.3\n+1 x1 >= 1;", "line 1: weights"),
        ("p cnf 1 1\n1 0", "DIMACS"),
        ("st\n x - y <= 3\ngeneral\nx y\nend", "variable x is unbounded"),
        ("st\n x + y <= 3\ngeneral\nx\nend", "line 2: the variable y is continuous"),
        ("st\n x + [ y ^ 2 ] <= 3\nend", "line 2: quadratic"),
        ("st\n b = 1 -> x <= 3\nend", "indicator"),
        ("st\n x <= 2 y\nend", "line 2: .*one number"),
        ("st\n 1,5 x <= 2\nend", "line 2: .*decimal point"),
        ("st\n 2 <= x + y\n - x + y <= 3\nend", "line 2: it is unclear"),
        ("st\n x <= 1\nSOS\n s1: S1:: x:1\nend", "line 3: the section SOS"),
        ("st\n x <= 1e999999999\nend", "digits"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [("* #variable= 1 #constraint= 2\n+1 x1 >= 1;", "announces 2"), ("st\nx >= 1\nbinary\nx", "no End")],
)
def test_warnings(text, doubt):
    warnings = []
    assert len(solutions(parse(text, warnings.append))) == 1
    assert doubt in warnings[0]


def test_arrays():
    from scipy.optimize import Bounds, LinearConstraint
    from scipy.sparse import csr_array

    matrix = np.array([[0.1, 0.2, 0], [0, 1, 1]])
    expected = solutions(load_program((matrix, None, [0.3, 2]), pytest.fail))
    assert len(expected) == 16
    sparse = LinearConstraint(csr_array(matrix), ub=[0.3, 2])
    assert solutions(load_program([sparse], pytest.fail, Bounds(0, 9))) == expected
    with pytest.raises(InputError, match="nan in the matrix"):
        load_program(([[np.nan]], 0, 1), pytest.fail)
