"""Stored circuits: our own files, c2d's and d4's."""

import gzip
import hashlib
import json
import os
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import satcount
from satcount.counting import questions
from satcount.formats.container import read_container, write_container
from satcount.formats.kinds import CIRCUIT_KIND
from satcount.methods.sampling.reduced import assuming
from support.distributions import distribution
from support.formulas import brute_force, formula_of, formulas, random_clauses

STORED = Path(__file__).parents[1] / "stored"
SMALL = [[-1, -2], [2, 3, -4], [4, 5], [4, 6]]
# Both say (1 and 2) or (not 1 and (3 or not 2)), and neither is smooth.
C2D = "c a comment\nnnf 10 10 4\nL 1\nL 2\nL -1\nL -2\nL 3\nA 2 0 1\nA 2 1 4\nO 2 2 6 3\nA 2 2 7\nO 1 2 5 8\n"
D4 = "o 1 0\no 2 0\nt 3 0\n2 3 2 3 0\n2 3 -2 0\n1 3 1 2 0\n1 2 -1 0\n"
BOTH = formula_of(4, [[-1, 2], [1, -2, 3]])


def satcount_run(*arguments, **settings):
    return subprocess.run([sys.executable, "-m", "satcount", *map(str, arguments)], capture_output=True, **settings)


@settings(max_examples=60)
@given(formulas(), st.data())
@pytest.mark.filterwarnings("ignore::satcount.InputWarning")
def test_round_trips(tmp_path_factory, formula, data):
    own, nnf = (tmp_path_factory.mktemp("stored") / name for name in ("out", "out.nnf"))
    counter = satcount.Counter(formula, jobs=1)
    counter.save(own)
    counter.save(nnf)
    assumptions = data.draw(st.lists(st.integers(-formula.variables, formula.variables).filter(bool), max_size=2))
    result = satcount.count(own, assume=assumptions)
    assert result.count == pytest.approx(brute_force(assuming(formula, assumptions)), rel=1e-12)
    assert result.task == formula.task
    assert satcount.count(nnf).count == brute_force(replace(formula, weights=None))


def test_our_nnf_is_smooth_and_has_every_variable(tmp_path):
    satcount.Counter(random_clauses(12, 20, seed=1), variables=14).save(tmp_path / "out.nnf")
    header, *lines = (line.split() for line in (tmp_path / "out.nnf").read_text().splitlines())
    scopes, edges = [], 0
    for kind, *numbers in lines:
        children = [] if kind == "L" else [scopes[int(child)] for child in numbers[1 + (kind == "O") :]]
        scopes.append({abs(int(numbers[0]))} if kind == "L" else set().union(*children))
        assert kind == "L" or (
            sum(map(len, children)) == len(scopes[-1]) if kind == "A" else all(each == scopes[-1] for each in children)
        )
        edges += len(children)
    assert (header, scopes[-1]) == (["nnf", str(len(lines)), str(edges), "14"], set(range(1, 15)))


def test_version_1_still_opens(monkeypatch):
    """The files were written by the release that brought the format, and are never written again."""
    monkeypatch.setattr(questions, "Compiler", None)
    monkeypatch.setattr(questions, "answer_afresh", None)
    counter = satcount.Counter(STORED / "circuit-1.bin")
    assert counter.count(rational=True).count == Fraction(196, 15)
    assert counter.count(["!NET"]).count == pytest.approx(28 / 3)
    assert [entry["name"] for entry in counter.count(marginals=True).marginals] == ["NET", "né, =x", None]
    shares = [entry["share"] for entry in satcount.count(STORED / "circuit-1-probes.bin", marginals=True).marginals]
    assert shares == pytest.approx([0.25, 0.5, 0.125])


@pytest.mark.parametrize(("text", "options"), [(C2D, {}), (D4, {"variables": 4}), (C2D.replace("\n", "\r\n"), {})])
def test_a_foreign_circuit_stands_wherever_a_formula_does(tmp_path, text, options):
    (path := tmp_path / "any.cnf").write_bytes(gzip.compress(text.encode()))
    _, rows, chances = distribution(BOTH)
    result = satcount.count(path, marginals=True, **options)
    assert (result.count, result.task) == (10, "mc")
    assert [entry["share"] for entry in result.marginals] == pytest.approx(chances @ rows)
    assert satcount.count(path, projection=[1, 3], **options).count == 4
    assert satcount.count(path, method="se", assume=[3], **options).count == 6
    assert set(map(bytes, satcount.sample(path, 300, **options).values)) == set(map(bytes, rows))
    assert set(map(bytes, satcount.sample(path, 300, method="se", **options).values)) == set(map(bytes, rows))
    counter = satcount.Counter(path, **options)
    counter.add_clause([-3, 5])
    assert (counter.count().count, counter.nof_vars()) == (14, 5)
    assert np.exp(counter.evaluate(np.ones((5, 2)))[0]) == pytest.approx(14)
    counter.save(tmp_path / "again")
    assert satcount.count(tmp_path / "again", method="se").count == satcount.count(tmp_path / "again").count == 14


def test_solve_takes_a_circuit(tmp_path):
    (path := tmp_path / "in.nnf").write_text(C2D)
    assert bytes(np.array(satcount.solve(path).model) > 0) in set(map(bytes, distribution(BOTH)[1]))


def test_d4_does_not_say_how_many_variables_there_are(tmp_path):
    (path := tmp_path / "in.nnf").write_text(D4)
    with pytest.warns(satcount.InputWarning, match="--variables"):
        assert satcount.count(path).count == 5
    assert satcount.count(path, variables=200).count == 5 << 197
    with pytest.raises(satcount.InputError, match="variables is 2"):
        satcount.count(path, variables=2)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("nnf 2 1 1\nL 1\nA 1 1\n", 3, "cyclic"),
        ("nnf 3 2 1\nL 1\nL -1\nA 2 0 1\n", 4, "not decomposable"),
        ("nnf 3 2 1\nL 1\nL -1\n", 4, "cut short: it has 2 of the 3"),
        ("nnf 2 2 1\nL 1\nO 0 2 0", 3, "cut short: a child"),
        ("nnf 1 0 1\nL 2\n", 2, "outside -1 to 1"),
        ("nnf 1 0 1\nL 1\nL 1\n", 3, "more nodes"),
        ("nnf 1 0 1\nL 1 1\n", 2, "goes on"),
        ("nnf 1 0 1\nX 1\n", 2, "starts with L, A or O"),
        ("nnf 1 0 1\nL é\n", 2, "not a whole number"),
        ("nnf 9999999999 0 1\n", 1, "outside 1 to 100000000"),
        ("nnf 1 0 99999999999999999999999\n", 1, "number of variables"),
        ("o 1 0\no 2 0\n1 2 0\n2 1 0\n", 1, "cyclic"),
        ("o 1 0\nt 2 0\n1 3 0\n", 3, "not been declared"),
        ("o 1 0\nt 2 0\n", 1, "no edge"),
        ("o 1 0\nt 2 0\n1 2 4", 3, "cut short"),
        ("o 1 0\nt 2 0\n1 2 4 -4 0\n", 1, "not decomposable"),
        ("t 2 0\n", 2, "no node 1"),
    ],
)
def test_a_bad_foreign_circuit_is_refused_with_its_line(tmp_path, text, line, cause):
    (path := tmp_path / "bad.nnf").write_text(text, encoding="utf-8")
    with pytest.raises(satcount.InputError, match=cause) as raised:
        satcount.count(path)
    assert (raised.value.source, raised.value.line) == (str(path), line)


def test_any_damage_to_our_file_is_refused(tmp_path):
    data, path = (STORED / "circuit-1.bin").read_bytes(), tmp_path / "damaged"
    for place in range(len(CIRCUIT_KIND), len(data), 7):
        for damaged in (data[:place], data[:place] + bytes([data[place] ^ 4]) + data[place + 1 :]):
            path.write_bytes(damaged)
            with pytest.raises(satcount.InputError, match="damaged or cut short"):
                satcount.count(path)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda each: each._replace(version=2), "version 2.*upgrade"),
        (lambda each: each.arrays["nodes"].fill(500), "after its children"),
        (lambda each: each.arrays["clauses"].fill(99), "out of range"),
        (lambda each: each.fields.update(variables=10**12), "variables"),
        (lambda each: each.fields.update(factors=[["NaN", "1", False, None]]), "no number"),
        (lambda each: each.arrays.pop("covered") is None, "no 'covered'"),
    ],
)
def test_a_sound_checksum_is_not_trusted_further(tmp_path, change, cause):
    contents = read_container((STORED / "circuit-1.bin").read_bytes(), CIRCUIT_KIND, 1, "")
    with open(tmp_path / "odd", "wb") as file:
        write_container(file, CIRCUIT_KIND, change(contents) or contents)
    with pytest.raises(satcount.InputError, match=cause):
        satcount.count(tmp_path / "odd")


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(descriptor):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "kept").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(satcount.InputError, match="no space left"):
        satcount.Counter(SMALL).save(path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_nnf_warns_of_what_it_cannot_hold(tmp_path):
    with pytest.warns(satcount.InputWarning) as caught:
        satcount.Counter(SMALL, projection=[1, 2], weights={1: 0.3}).save(tmp_path / "out.nnf")
    assert ["projection" in str(caught[0].message), "weights" in str(caught[1].message)] == [True, True]


def test_the_command(tmp_path):
    (source := tmp_path / "in.cnf").write_text("c 1 =SUM(1)\nc 2 a, b\np cnf 3 1\n1 2 0\n")
    out = tmp_path / "out"
    assert json.loads(satcount_run("compile", source, "-o", out, "--format", "json").stdout)["count"] == "6"
    assert b"c s exact arb int 4" in satcount_run("--assume", "a, b", input=out.read_bytes()).stdout
    table = satcount_run("sample", out, "-n", 2, "--assume", "-1,3", "--format", "csv")
    assert table.stdout == b'\'=SUM(1),"a, b",3\n0,1,1\n0,1,1\n'
    assert b"uniformity exact" in table.stderr
    refused = satcount_run("compile", source, "-o", source)
    assert (refused.returncode, b"overwrite" in refused.stderr) == (2, True)
    assert hashlib.sha256(out.read_bytes()[:-32]).digest() == out.read_bytes()[-32:]
