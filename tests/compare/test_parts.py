import itertools
import math
from pathlib import Path

import pytest
from hypothesis import given, settings

from satcount.compare.answers import Answer, from_competition_lines
from satcount.compare.formulas import Subject
from satcount.compare.known import Truth, read_known
from satcount.compare.lineup import chosen_counters
from satcount.compare.options import COMPARE_OPTIONS
from satcount.compare.rows import Key, Row, RowsFile
from satcount.compare.scores import duels, score, summarise
from satcount.errors import InputError
from satcount.formats.uai_writer import write_uai
from satcount.options import Options
from support.formulas import brute_force, formula_of, formulas

# Every release must go on reading this text.
VERSION_1 = (
    '{"format": "satcount-compare-rows", "version": 1}\n'
    '{"formula": "f/a.cnf", "sha256": "00ff", "counter": "auto", "setup": "satcount 0.1.0 --method auto", "seed": 1, '
    '"time_limit": 10.0, "outcome": "answered", "guarantee": "interval", "sign": 1, "log10": 2.0, "digits": null, '
    '"interval_log10": [1.9, 2.1], "lower_bound_log10": 1.5, "message": "", "seconds": 0.25, "a_later_key": 1}\n'
)
KEY = Key("00ff", "auto", "satcount 0.1.0 --method auto", 1, 10.0)
ROW = Row("f/a.cnf", KEY, Answer("answered", "interval", 1, 2.0, None, (1.9, 2.1), 1.5), 0.25)


def test_a_short_row_between_spaces_is_warned_of(tmp_path):
    path, warnings = tmp_path / "counts.txt", []
    path.write_text("path log10 count\na.cnf - 22\nb.cnf       22\n")
    assert [truth.digits for truth in read_known(str(path), warnings.append).values()] == ["22", None]
    assert len(warnings) == 1
    assert "line 3" in warnings[0]
    assert "'22' as the log10" in warnings[0]


def test_rows_of_version_1_open_and_a_torn_row_is_dropped(tmp_path):
    path, warnings = tmp_path / "rows.jsonl", []
    path.write_text(VERSION_1 + '{"formula": "f/b.c')
    file = RowsFile(path, warnings.append)
    assert file.rows == {KEY: ROW}
    file.add(Row("f/\udcff\n.cnf", KEY._replace(seed=2), Answer("timeout"), 10.0))
    assert RowsFile(path, warnings.append).rows == file.rows
    assert len(warnings) == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (VERSION_1.replace('"version": 1', '"version": 2'), "line 1: the rows have version 2"),
        (VERSION_1.replace("[1.9, 2.1]", "[1.9]"), "line 2: the row is damaged .its interval_log10"),
        (VERSION_1 + "{\n", "line 3: the row is damaged"),
        ("my own notes", "no rows file"),
    ],
)
def test_other_rows_files_are_refused_and_left_alone(tmp_path, text, cause):
    (path := tmp_path / "rows.jsonl").write_text(text)
    with pytest.raises(InputError, match=cause):
        RowsFile(path, print)
    assert path.read_text() == text


def known(tmp_path, text):
    (tmp_path / "counts.tsv").write_text(text)
    return {path.name: truth for path, truth in read_known(str(tmp_path / "counts.tsv"), print).items()}


def test_known_counts_come_from_either_column(tmp_path):
    table = known(tmp_path, "path\tlog10\tcount\tby\nf/a\t\t22\tx\nb\t409.5\t\tx\nc\t-inf\t0\tx\nd\t\t-2.5E-400\tx\n")
    assert (table["a"].path, table["a"].digits) == (tmp_path / "f" / "a", "22")
    assert [(t.sign, t.log10 and round(t.log10, 3)) for t in table.values()] == [
        (1, 1.342), (1, 409.5), (0, None), (-1, -399.602),
    ]  # fmt: skip
    assert known(tmp_path, "My counts\n\nFile;Count\na;0,25\n")["a"].log10 == pytest.approx(math.log10(0.25))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a.cnf\t22\n", "needs a header"),
        ("path\tcount\na\tmany\n", "line 2: 'many' is not a number"),
        ("path\tcount\tlog10\na\t22\t3.09\n", "line 2: the count 22 does not have the log10"),
        ("path\tcount\na\t22\n./a\t23\n", "line 3: './a' is listed again"),
        ("path,count\na,1,024\n", "line 2: this row has 3 cells"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        known(tmp_path, text)


@pytest.mark.parametrize(
    ("output", "expected"),
    [
        ("s SATISFIABLE\r\nc s log10-estimate 2\r\nc s exact arb int 100\r\n", ("exact", 1, 2)),
        ("c s exact arb int 1" + "0" * 5000, ("exact", 1, 5000)),
        ("c s exact arb frac -1/10\n", ("exact", -1, -1)),
        ("c s approx double prec-sci 1e-400\n", ("estimate", 1, -400)),
        ("c s neglog10-estimate 3\n", ("estimate", -1, 3)),
        ("s SATISFIABLE\ns mc 10\n", ("estimate", 1, 1)),
        ("s UNSATISFIABLE\n", ("exact", 0, None)),
        ("s UNKNOWN\nc o c s exact arb int 5\nc s log10-estimate nan\nc s exact arb int inf\n", None),
    ],
    ids=range(8),
)
def test_competition_lines(output, expected):
    answer = from_competition_lines(output)
    assert (answer and (answer.guarantee, answer.sign, answer.log10 and round(answer.log10, 9))) == expected


def scored(answer, counter="auto", name="f/a.cnf", seconds=1.0):
    subject = Subject(Path(name), name, "f", name, Truth(Path(name), 1, 9.0, "1000000000"))
    return score(subject, Row(name, KEY._replace(counter=counter), answer, seconds))


@pytest.mark.parametrize(
    ("answer", "good_covered_wrong"),
    [
        (Answer("answered", "exact", 1, 9.0, "1000000001"), (True, None, True)),
        (Answer("answered", "exact", 0), (False, None, True)),
        (Answer("answered", "interval", 1, 9.04, None, (8.99, 9.09)), (True, True, False)),
        (Answer("answered", "interval", 1, 9.05, None, (9.03, 9.07)), (False, False, False)),
        (Answer("answered", "pac", 1, 8.5, None, (8.25, 8.75)), (False, False, True)),
        (Answer("answered", "lower-bound", 1, 3.0, None, None, 2.0), (False, None, False)),
        (Answer("answered", "lower-bound", 1, 11.0, None, None, 10.5), (False, None, True)),
        (Answer("timeout"), (False, None, False)),
    ],
)
def test_verdicts(answer, good_covered_wrong):
    run = scored(answer)
    assert (run.good, run.covered, run.wrong) == good_covered_wrong


def test_summaries_and_duels():
    ours = [scored(Answer.of_log10(log10), "ours", name) for name, log10 in zip("abc", (9, 9.01, 8), strict=True)]
    theirs = [
        scored(Answer("timeout"), "theirs", "a", 10.0),
        scored(Answer.of_log10(9), "theirs", "b", 2.0),
        scored(Answer("refused"), "theirs", "c", 0.0),
    ]
    *_, first, second = summarise(ours + theirs, ["ours", "theirs"])
    assert (first.good, first.median_error) == (2, pytest.approx(10**0.01 - 1))
    assert (second.answered, second.timeout, second.refused, second.median_seconds) == (1, 1, 1, 6.0)
    (duel,) = duels(ours + theirs, ["ours", "theirs"])
    assert (duel.formulas, duel.as_accurate, duel.as_accurate_or_good) == (2, 1, 2)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "magic"}, "method must be one of"),
        ({"method": "se --seed 3"}, "--seed cannot be given"),
        ({"method": "se,se"}, "two counters"),
        ({"method": "none"}, "no counter"),
        ({"peers": "d4"}, "--program runs any other"),
        ({"program": "d4 --in={file}"}, "NAME=COMMAND"),
        ({"program": "d4=d4"}, "must hold {file}"),
        ({"program": "d4=./no-such-program {file}"}, "was not found"),
    ],
)
def test_a_mistaken_lineup_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        chosen_counters(Options(COMPARE_OPTIONS, {"peers": "none"} | options))


def partition_function(path):
    words = iter(path.read_text().split()[1:])

    def counted(kind):
        return [kind(next(words)) for _ in range(int(next(words)))]

    domains = counted(int)
    scopes = [counted(int) for _ in range(int(next(words)))]
    factors = [(scope, counted(float)) for scope in scopes]
    return sum(
        math.prod(table[int("".join(point[v] for v in scope), 2)] for scope, table in factors)
        for point in itertools.product("01", repeat=len(domains))
    )


@settings(max_examples=30)
@given(formulas(most_variables=5, shown=False))
def test_a_uai_network_has_the_formulas_count(tmp_path_factory, formula):
    write_uai(formula, path := tmp_path_factory.getbasetemp() / "formula.uai")
    assert partition_function(path) == pytest.approx(brute_force(formula))


@pytest.mark.parametrize("clauses", [[[1, -2, 3, 4, -5, 6, -7, 8], [-1, 5]], [[1], []]])
def test_long_and_empty_clauses_in_a_uai_network(tmp_path, clauses):
    write_uai(formula := formula_of(9, clauses), tmp_path / "formula.uai")
    assert partition_function(tmp_path / "formula.uai") == brute_force(formula)
