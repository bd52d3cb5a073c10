import bz2
import gzip
import lzma
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from satcount import InputError
from satcount.formats.dimacs import dimacs_lines, parse_dimacs, read_dimacs, write_dimacs
from satcount.formats.text import Text, read_text
from support.formulas import brute_force, formulas

CLAUSES = "-1 -2 0\n2 3 -4 0\n4 5 0\n4 6 0\n"
SMALL = "p cnf 6 4\n" + CLAUSES
PROBABILITIES = dict(enumerate((0.4, 0.5, 0.4, 0.3, 0.5, 0.7), 1))


@pytest.fixture
def read(tmp_path):
    def count_and_warnings(content):
        path, warnings = tmp_path / "f.cnf", []
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return brute_force(read_dimacs(path, warnings.append)), warnings

    return count_and_warnings


@pytest.mark.parametrize(
    "content",
    [
        SMALL,
        SMALL.rstrip(),
        SMALL[: -len(" 0\n")],
        "p cnf 6 4 17\n" + CLAUSES,
        "p cnf 6 4\n" + SMALL,
        "p  cnf\t6 4\n-1\n-2 0 2\t3\nc within a clause\n-4 0 4 5 0\n\n  4 6 0",
        "p cnf 6 5\n-1 -2 -1 0\n2 3 -4 0\n+4 5 0\n4 6 0\n1 -1 0\n",
        SMALL + "%\n0\n\n",
        SMALL + "\x1a",
        "c r = 3\nc w = 4\nc max 5\nc p = 0.5\nc t 12\n" + SMALL,
        "c indeed a comment\nc ind is too\nc t is time\nc p cnf 1 1\n" + SMALL,
        SMALL.replace(" ", "\u00a0"),
        SMALL.replace("\n", "\r\n"),
        SMALL.replace("\n", "\r"),
        *(("c caf\xe9\n" + SMALL).encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "latin-1")),
        *(module.compress(SMALL.encode()) for module in (gzip, bz2, lzma)),
    ],
    ids=lambda content: "",
)
def test_layouts_give_the_clean_count(read, content):
    assert read(content) == (22, [])


@pytest.mark.parametrize(
    ("content", "count"),
    [
        ("p cnf 8 4\n" + CLAUSES, 88),
        ("p cnf 0 0\n", 1),
        ("p cnf 6 5\n0\n" + CLAUSES, 0),
        ("c p show 1 2 0\n" + SMALL, 3),
        ("c ind 1 0\n" + SMALL + "c ind 2 1 0\n", 3),
        ("p pcnf 6 4 2\nvp 1 2 0\n" + CLAUSES, 3),
        (SMALL + "c p show 0\n", 1),
        (SMALL + "".join(f"c p weight {v} {p} 0\n" for v, p in PROBABILITIES.items()), 0.346),
        (SMALL + "".join(f"w {v} {p}\n" for v, p in PROBABILITIES.items() if p != 0.5), 0.346),
        ("p cnf 1 0\nc p weight 1 3/10\nc p weight -1 2e1 0\n", 20.3),
        ("p cnf 1 1\n1 0\nc p weight -1 .25 0\n", 0.75),
        ("p cnf 1 0\nc p weight 1 -3 0\nc p weight -1 1 0\n", -2),
        ("p cnf 2 0\nc p show 1 0\nc p weight 1 0.2 0\nc p weight 2 7 0\nc p weight -2 7 0\n", 1),
        ("p wcnf 2 0\nw 1 0.25 0\n", 2.5),
        ("p cnf 2 1\n1 2 0\nw 1 -1\n", 1.5),
        ("p cnf 3 1\nx1 2 -3 0\n", 4),
        ("p cnf 3 1\n1 0\nx 1 2 0\nx-2 3 0\n", 1),
        (SMALL + "c MUST MULTIPLY BY 2**70\n", 22 << 70),
        ("c MUST MULTIPLY BY 3\n" + SMALL, 66),
        ("p cnf 1 0\nc MUST MULTIPLY BY 1 0\n", 2),
        ("p cnf 1 0\nc MUST MULTIPLY BY 0 0\n", 0),
        ("p cnf 1 0\nc must multiply by 3 * 2^2 0\n", 24),
        ("p cnf 1 0\nc t mc\nc MUST MULTIPLY BY 6/2 0\n", 6),
        ("p cnf 1 0\nc t wmc\nc MUST MULTIPLY BY 1/4 0\n", 0.5),
        ("c t mc\nc p show 1 2 0\nc p optshow 1 2 0\nc p no-touch 1 0\nc red 4 5 6 0\n" + SMALL, 3),
        ("cp show 1 0\nC IND 2 0\n" + SMALL, 3),
        ("c t WMC (track 2)\nc weights are below\nc we must multiply by hand\nc var 1 is 2\n" + SMALL, 22),
        ("c weights 0.3 0.7\np cnf 1 1\n1 0\n", 0.3),
        ("c weights 0.3 0\np cnf 1 0\n", 0.3),
        ("p cnf 1 0\nc p weight 1 2 0 0\nc p weight -1 3 + 0i 0\n", 5),
        # Variable 2 equals 1, so Arjun leaves it out of `show`, but not its weights.
        ("p cnf 2 2\nc t wmc\nc p weight 2 3 0\nc p weight -2 4 0\n1 -2 0 -1 2 0\nc p show 1 0\nc p optshow 1 2 0", 7),
    ],
)
def test_dialects(read, content, count):
    assert read(content) == (pytest.approx(count, rel=1e-12), [])


@pytest.mark.parametrize(
    ("content", "count", "warning"),
    [
        ("p cnf 6 9\n" + CLAUSES, 22, "announces 9 clauses but the file has 4"),
        ("p cnf 6 2\n" + CLAUSES, 22, "announces 2 clauses but the file has 4"),
        ("p cnf 3 2\n1 2\n3 0\n", 7, "no closing 0"),
        (SMALL + "0\n", 22, "line 6: a stray 0"),
        ("c t pmc\nc p show 1 2 0\nc p weight 1 0.5 0\n" + SMALL, 3, "weights are ignored"),
        ("p cnf 1 1\nc p weight 1 1200 0\n1 0\n", 1200, "line 2: literal -1 has no weight, and is taken to weigh 1"),
        ("p cnf 2 0\nc p weight -1 -3 0\nc p weight 2 2 0\n", -6, "literal 1 has no weight"),
        (SMALL + "%\n0\nc p show 1 0\n", 22, "line 6: '%' ends the file"),
        (SMALL + "c p shown 1 0\nc p shown 2 0\n", 22, "line 6: the directive 'c p shown' is unknown"),
        (SMALL + "c p optshow 1 0\n", 22, "optshow"),
        (SMALL + "c t sat\n", 22, "task 'sat'"),
        (SMALL + "c max 3 0\nc ind 1 2 0\n", 3, "Max#SAT"),
        ("p pcnf 6 4 3\nvp 1 2 0\n" + CLAUSES, 3, "3 projected variables"),
        *(
            (f"{SMALL}{line}\n", 22, f"{line[-5:]}' is read as a comment")
            for line in (
                "c show 1 0",
                "c ind: 1 0",
                "c ind 1,2",
                "cr 1 2 3",
                "c w 1 0.3",
                "c weights 0,3 0,7",
                "c multiply by 2",
            )
        ),
    ],
)
def test_doubts_are_counted_with_a_warning(read, content, count, warning):
    found, warnings = read(content)
    assert found == count
    assert len(warnings) == 1
    assert warning in warnings[0]


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        ("", 1, "empty"),
        ("c nothing\n", 1, "no header"),
        ("1 2 0\n", 1, "before the header"),
        ("MARKOV\n1\n2\n", 1, "see satcount infer"),
        ("* #variable= 1\n", 1, "see satcount integer"),
        ("p cnf 2\n", 1, "header must read"),
        ("p cnf -2 1\n", 1, "negative"),
        ("p cnf 99999999999 1\n1 0\n", 1, "limit"),
        ("p cnf 2 1\np cnf 3 1\n", 2, "differs"),
        ("p cnf 2 1\n\n1 -3 0\n", 3, "variable 3 is above the 2"),
        ("p cnf 2 1\n1 " + "9" * 30 + " 0\n", 2, "is above"),
        ("p cnf 2 1\n1 two 0\n", 2, "'two' is not a literal"),
        ("p cnf 2 1\n1 2.0 0\n", 2, "'2.0' is not a literal"),
        ("p cnf 2 1\n1 2-1 0\n", 2, "not a literal"),
        ("p cnf 2 3\n1 0\n2 -1\n", 3, "cut short"),
        ("p cnf 2 0\nc p show 3 0\n", 2, "above"),
        ("p cnf 2 0\nc p weight 1 nan 0\n", 2, "not a number"),
        ("p cnf 2 0\nc p weight 1 1/0 0\n", 2, "not a number"),
        ("p cnf 2 0\nc p weight 1 .3 0\nc p weight 1 .4 0\n", 3, "another weight"),
        ("p cnf 2 0\nw 1 1.5\n", 2, "probability"),
        ("p wcnf 2 1 10\n10 1 2 0\n", 1, "MaxSAT"),
        ("p wcnf 2 1\n1 1 2 0\n", 1, "MaxSAT"),
        ("h 1 2 0\n", 1, "MaxSAT"),
        ("p cnf 2 1\na 1 0\ne 2 0\n1 2 0\n", 2, "QDIMACS"),
        ("p cnf 2 1\nr 0.5 1 0\n1 2 0\n", 2, "SDIMACS"),
        ("p cnf 3 1\nb 1 2 0 1 3\n", 2, "cardinality"),
        ("p knf 2 1\nk 1 1 2 0\n", 1, "p knf"),
        ("p cnf+ 2 1\n1 2 <= 1\n", 1, "cardinality"),
        ("p cnf 2 0\nc weights 0.3 0.7\n", 2, "two weights for each of the 2"),
        ("p cnf 1 0\nc MUST MULTIPLY BY 1 2\n", 2, "not a number"),
        ("p cnf 1 0\nc MUST MULTIPLY BY\n", 2, "not a number"),
        ("p cnf 1 0\nc t mc\nc MUST MULTIPLY BY 1/2 0\n", 3, "whole"),
        ("p cnf 1 0\nc p weight 1 0.3 0.7\n", 2, "not a number"),
        ("p cnf 1 0\nw 1 0.3 0.7 0\n", 2, "not a number"),
        ("p cnf 1 0\nc p weight -1 1 0 0\nc p weight 1 0.5 2 0\n", 3, "complex"),
        ("c t amc\np cnf 1 0\n", 1, "task"),
        (b"\x7fELF\x02\x01\x01\x00\x03\x09", 1, "binary"),
        (gzip.compress(SMALL.encode(), mtime=0)[:-12], None, "cut short"),
    ],
)
def test_refusals_name_file_line_and_cause(read, content, line, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read(content)
    assert (refusal.value.source[-5:], refusal.value.line) == ("f.cnf", line)


def test_decompression_stops_at_the_limit(tmp_path):
    (tmp_path / "bomb").write_bytes(gzip.compress(b"1 0\n" * 10**5))
    with pytest.raises(InputError, match="limit"):
        read_text(tmp_path / "bomb", max_bytes=10**4)


def test_names_stay_comments(tmp_path):
    formula = parse_dimacs(Text("f", b"c 1 Root feature\np cnf 1 0\n"), pytest.fail)
    assert formula.names == {1: "Root feature"}
    formula.names[1] = "x\n-1 0"
    write_dimacs(formula, tmp_path / "out.cnf")
    assert brute_force(read_dimacs(tmp_path / "out.cnf", pytest.fail)) == 2


@given(formulas(), st.integers())
def test_what_is_written_reads_back_in_any_layout(formula, seed):
    rng = random.Random(seed)
    lines = [
        line if line[0] in "cp" else "".join(word + rng.choice([" ", "\t", "  ", "\n"]) for word in line.split())
        for line in dimacs_lines(formula)
    ]
    again = parse_dimacs(Text("f", "\n".join(lines).encode()), pytest.fail)
    assert (list(again.clauses), list(again.xors)) == (list(formula.clauses), list(formula.xors))
    assert (again.task, brute_force(again)) == (formula.task, brute_force(formula))


@given(st.lists(st.sampled_from([*"0123-x \n%cwpv.", "p cnf 3 2\n", "c p show ", "c p weight ", "\xc2"]), max_size=25))
def test_any_text_is_read_soundly_or_refused(pieces):
    try:
        formula = parse_dimacs(Text("f", ("p cnf 3 2\n" + "".join(pieces)).encode("latin-1")), lambda warning: None)
    except InputError as refusal:
        assert refusal.line
    else:
        assert all(0 < abs(literal) <= 3 for row in [*formula.clauses, *formula.xors] for literal in row)
