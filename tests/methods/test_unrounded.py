import json
import math
import random
from fractions import Fraction

import pytest

import satcount
from satcount import ComplexFraction, InputError
from satcount.methods.exact import method as exact_method
from satcount.report.text import as_competition_lines, as_json
from support.formulas import formula_of, models, random_clauses

REALS = [Fraction(0), Fraction(1), Fraction(1, 2), Fraction(1, 3), Fraction(7), Fraction(10**40 + 1, 3 * 10**40)]
ODD = -(2**53) - 1  # no float
COMPLEX = "p cnf 1 0\nc p weight 1 0.5 2 0\nc p weight -1 1 0 0\n"
THIRDS = "p cnf 2 1\nc p weight 1 1/3 0\nc p weight 2 1/5 0\n1 2 0\n"


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (path := tmp_path / "f.cnf").write_text(text)
        return path

    return save


def problem(seed, kind):
    """A file's text, an assumption, and the count under it by brute force."""
    rng = random.Random(seed)

    def number():
        real, imaginary = (rng.choice(REALS) * (1 if kind == "positive" else rng.choice((1, -1))) for _ in range(2))
        return ComplexFraction(real, imaginary if kind == "complex" and rng.random() < 0.7 else 0)

    size = rng.randint(4, 11)
    clauses = random_clauses(size, rng.randint(0, 2 * size), seed) + random_clauses(size, size // 2, seed, 2)
    xors, assumed = random_clauses(size, seed % 2, -seed, 4), rng.randint(1, size)
    shown = rng.sample(range(1, size + 1), rng.choice((size, size // 2)))
    weights = {sign * v: number() for v in shown[rng.randint(0, 1) :] for sign in (1, -1)}
    multiplier = number() or ComplexFraction(3, 0)
    lines = [f"p cnf {size} {len(clauses) + len(xors)}", f"c p show {' '.join(map(str, shown))} 0"]
    lines += [f"c p weight {literal} {w.real} {w.imag} 0" for literal, w in weights.items()]
    lines += [f"c MUST MULTIPLY BY {multiplier.real} {multiplier.imag} 0"]
    lines += [mark + " ".join(map(str, [*row, 0])) for mark, rows in (("", clauses), ("x", xors)) for row in rows]
    found = models(formula_of(size, [*clauses, [assumed]], xors)).tolist()
    projected = {tuple(v if model >> v - 1 & 1 else -v for v in shown) for model in found}
    total = sum(math.prod(weights.get(literal, 1) for literal in model) for model in projected)
    return "\n".join(lines), assumed, multiplier * total, bool(found)


@pytest.mark.parametrize("kind", ["positive", "signed", "complex"])
@pytest.mark.parametrize("path", ["simplified", "as read", "preprocessed"])
def test_counts_agree_with_brute_force_to_the_last_digit(saved, monkeypatch, kind, path):
    if path == "preprocessed":
        monkeypatch.setattr(exact_method, "_FIRST_TRY_WORK", 0)
    for seed in range(12):
        text, assumed, truth, has_model = problem(seed, kind)
        options = {"assume": [assumed], "simplify": path != "as read", "jobs": 1}
        result = satcount.count(saved(text), rational=True, **options)
        assert isinstance(result.count, Fraction | ComplexFraction)
        assert (result.count, result.guarantee, result.status == "satisfiable") == (truth, "exact", has_model)
        assert satcount.count(saved(text), **options).count == pytest.approx(complex(truth), rel=1e-13, abs=0)


def test_complex_counts_survive_the_cache(saved):
    """On a path, by the recurrence for independent sets."""
    size, weight = 120, ComplexFraction(Fraction(-2, 3), Fraction(5, 7))
    lines = [f"c p weight {v} -2/3+5/7i 0\nc p weight {-v} 1 0" for v in range(1, size + 1)]
    lines += [f"{-v} {-v - 1} 0" for v in range(1, size)]
    before, truth = 1, 1
    for _ in range(size):
        before, truth = truth, truth + weight * before
    assert satcount.count(saved("\n".join([f"p cnf {size} {size - 1}", *lines])), rational=True).count == truth


@pytest.mark.parametrize(
    ("weights", "truth"),
    [(("1/3", "3", "-1", "1"), 0.0), (("1." + "0" * 60 + "1", "1", "-1", "1"), 1e-61)],
)
def test_a_sum_that_cancels_keeps_its_digits_by_default(saved, weights, truth):
    lines = [f"c p weight {literal} {weight} 0" for literal, weight in zip((1, 2, -1, -2), weights, strict=True)]
    result = satcount.count(saved("\n".join(["p cnf 2 2", *lines, "1 -2 0", "-1 2 0"])))
    assert (result.count, result.guarantee, result.status) == (truth, "exact", "satisfiable")


@pytest.mark.parametrize(
    ("text", "rational", "count", "task", "line"),
    [
        (THIRDS, True, Fraction(7, 15), "wmc", "arb frac 7/15"),
        ("p cnf 3 1\nw 1 0.3\n1 0\n", True, Fraction(3, 10), "wmc", "arb frac 3/10"),
        (f"p wcnf 1 1\nw 1 {ODD} 0\n1 0\n", True, Fraction(ODD), "wmc", f"arb frac {ODD}"),
        ("p cnf 2 1\n1 2 0\n", True, 3, "mc", "arb int 3"),
        (COMPLEX, False, 1.5 + 2j, "amc-complex", "double prec-sci 1.5e+00+2.0e+00i"),
        (COMPLEX.replace(" 2 ", " -2 "), True, ComplexFraction(Fraction(3, 2), -2), "amc-complex", "arb frac 3/2-2i"),
    ],
)
def test_the_output_keeps_its_lines(saved, text, rational, count, task, line):
    result = satcount.count(saved(text), rational=rational)
    assert (result.count, type(result.count)) == (count, type(count))
    assert result.log10 == pytest.approx(math.log10(abs(complex(count))))
    lines = [line for line in as_competition_lines(result).splitlines() if not line.startswith("c o ")]
    parts = [line.split()[2].removeprefix("neg") for line in lines[3:-1]]
    assert parts == ["log10-estimate-real", "log10-estimate-imag"] * (task == "amc-complex")
    assert (lines[1], lines[-1]) == (f"c s type {task}", f"c s exact {line}")
    assert json.loads(as_json(result))["count"] == line.split()[-1]


def test_a_complex_count_beyond_floats_is_kept_whole(saved):
    assert satcount.count(saved(COMPLEX.replace("cnf 1", "cnf 2001"))).count == ComplexFraction(3 << 1999, 1 << 2001)


def test_a_counter_can_be_asked_either_way(saved):
    with satcount.Counter(saved(THIRDS)) as counter:
        counter.add_clause([-1, 3])
        assert counter.count([1]).count == pytest.approx(1 / 3)
        assert counter.count([-1], rational=True).count == Fraction(4, 15)
    assert satcount.Counter(saved(COMPLEX)).count([1]).count == 0.5 + 2j
    assert satcount.solve(saved(COMPLEX)).status == "satisfiable"


def test_an_unfinished_search_gives_no_number(saved):
    clauses = [" ".join(map(str, [*row, 0])) for row in random_clauses(400, 900, 1)]
    result = satcount.count(saved("\n".join(["p cnf 400 900", "w 1 0.3", *clauses])), rational=True, time_limit=0.2)
    assert (result.count, result.log10, result.guarantee) == (None, None, "none")


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (THIRDS, {"rational": True, "method": "se"}, "se cannot give a rational"),
        (THIRDS, {"rational": True, "marginals": True}, "marginals .* rational"),
        (COMPLEX, {"method": "hashing"}, "hashing cannot .* complex"),
        (COMPLEX, {"marginals": True}, "complex ones have no marginals"),
        ("p cnf 9 0\n" + "".join(f"w {v} 1e-99999\n" for v in range(1, 10)), {"rational": True}, "limit of 500,000"),
    ],
)
def test_what_cannot_be_exact_is_refused_by_name(saved, text, options, cause):
    with pytest.raises(InputError, match=cause):
        satcount.count(saved(text), **options)


def test_complex_weights_cannot_be_sampled(saved):
    with pytest.raises(InputError, match="complex"):
        satcount.sample(saved(COMPLEX), 1)
