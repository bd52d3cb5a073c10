"""`satcount compare` as a user runs it, with small scripts in place of outside counters."""

import csv
import json
import os
import shlex
import signal
import subprocess
import sys
import time
from decimal import Decimal
from importlib.metadata import distributions
from pathlib import Path

import pytest

import satcount

pytestmark = pytest.mark.skipif(os.name == "nt", reason="the mock counters are POSIX scripts")

FORMULA = "p cnf 6 4\n-1 -2 0\n2 3 -4 0\n4 5 0\n4 6 0\n"
RIGHT = "echo 'c s exact arb int 22'"
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(Path(satcount.__file__).parent.parent)}
# Most tests have no use for the plots, whose library takes a second to load.
WITHOUT_PLOTS = "import sys; sys.modules['matplotlib'] = None; from satcount.cli import main; main()"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "small").mkdir()
    (tmp_path / "small" / "a.cnf").write_text(FORMULA)
    (tmp_path / "counts.tsv").write_text("path\tcount\nsmall/a.cnf\t22\n")
    return tmp_path


def script(folder, name, body):
    path = folder / f"{name}.sh"
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path


def program(folder, name, body, arguments="{file}"):
    return ["--program", f"{name}={shlex.quote(str(script(folder, name, body)))} {arguments}"]


def start(folder, *arguments, plots=False):
    python = [sys.executable, "-m", "satcount"] if plots else [sys.executable, "-c", WITHOUT_PLOTS]
    command = [*python, "compare", "-m", "none", "--peers", "none", "--format", "json", *map(str, arguments)]
    return subprocess.Popen(
        command, cwd=folder, env=ENVIRONMENT, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    )


def compare(folder, *arguments, plots=False):
    process = start(folder, *arguments, plots=plots)
    output, errors = process.communicate(timeout=120)
    assert process.returncode == 0, errors
    return json.loads(output)


def by_counter(report):
    return {run["counter"]: run for run in report["runs"]}


def is_gone(pid):
    for _ in range(200):
        state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout.strip()
        if not state or state.startswith("Z"):
            return True
        time.sleep(0.05)
    return False


def test_a_method_is_scored_by_family_with_tables_and_plots(folder):
    pytest.importorskip("matplotlib")
    (folder / "other").mkdir()
    (folder / "other" / "none.cnf").write_text("p cnf 1 2\n1 0\n-1 0\n")
    (folder / "counts.tsv").write_text("path\tlog10\nsmall/a.cnf\t1.3424226808\nother/none.cnf\t-inf\n")
    report = compare(folder, "--known", "counts.tsv", "-m", "auto", "-j", 2, plots=True)
    summary = [(row["family"], row["good"], row["exact"], row["wrong"]) for row in report["summary"]]
    assert summary == [("other", 1, 1, 0), ("small", 1, 1, 0), (None, 2, 2, 0)]
    assert json.loads((folder / "comparison" / "comparison.json").read_text()) == report
    for name in ("solved.png", "error-time.png"):
        assert (folder / "comparison" / name).read_bytes().startswith(b"\x89PNG")


def test_tididi_is_a_peer(folder):
    pytest.importorskip("tididi_cnf")
    (folder / "small" / "w.cnf").write_text("p cnf 3 2\nc p show 1 2 0\nc p weight 1 0.25 0\n1 2 2 0\n3 -3 0\n")
    (folder / "counts.tsv").write_text("path\tcount\nsmall/a.cnf\t22\nsmall/w.cnf\t1.25\n")
    runs = compare(folder, "--known", "counts.tsv", "--peers", "tididi", "-j", 2)["runs"]
    assert [(run["guarantee"], run["good"]) for run in runs] == [("exact", True)] * 2


def test_the_peers_count_and_approxmc_refuses_weights(folder):
    if not {"pyganak", "pyapproxmc"} <= {each.name for each in distributions()}:  # an import may find our drop-in
        pytest.skip("the peers are not installed")
    (folder / "small" / "w.cnf").write_text("p cnf 2 1\nc p weight 1 0.25 0\nc p weight 2 0.5 0\n1 2 0\n")
    (folder / "counts.tsv").write_text("path\tcount\nsmall/a.cnf\t22\nsmall/w.cnf\t0.625\n")
    runs = compare(folder, "--known", "counts.tsv", "--peers", "ganak,approxmc", "-j", 2)["runs"]
    assert [(run["guarantee"], run["good"]) for run in runs[:3]] == [("exact", True), ("pac", True), ("exact", True)]
    assert runs[3]["outcome"] == "refused"


@pytest.mark.parametrize(("units", "log10"), [(1, -0.30103), (1200, -361.236)])
def test_cachets_default_weights_neither_overflow_nor_underflow_for_ganak(tmp_path, units, log10):
    pytest.importorskip("pyganak")
    rows = "".join(f"{variable} 0\n" for variable in range(1, units + 1))
    (tmp_path / "f.cnf").write_text(f"p cnf 1300 {units}\nw 1300 0.25\n{rows}")
    command = [sys.executable, "-m", "satcount.compare.peer", "ganak", tmp_path / "f.cnf", "1"]
    answer = json.loads(subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()[-1])
    assert float(Decimal(answer["count"]).log10()) == pytest.approx(log10, abs=1e-3)


def test_a_program_that_hangs_crashes_or_lies_costs_one_row(folder):
    counters = [
        *program(folder, "hangs", "trap '' TERM; sleep 600 & echo $! > pid; printf 'c s exact arb int 2'; wait"),
        *program(folder, "crashes", "echo 'bad luck' >&2; kill -SEGV $$"),
        *program(folder, "anytime", "trap 'echo c s approx arb int 23; exit' TERM; sleep 600 & wait"),
        *program(folder, "lies", "echo 'c s exact arb int 23'"),
        *program(folder, "chatty", f"yes c o noise | head -n 2000000; {RIGHT}; exit 10", "{file} {time}"),
    ]
    runs = by_counter(compare(folder, "--known", "counts.tsv", "-t", 1, "-j", 5, *counters))
    assert (runs["hangs"]["outcome"], runs["hangs"]["wrong"]) == ("timeout", False)
    assert is_gone(int((folder / "pid").read_text()))
    assert (runs["crashes"]["outcome"], runs["crashes"]["message"]) == ("crashed", "killed by signal 11: bad luck")
    assert (runs["anytime"]["good"], runs["anytime"]["wrong"]) == (True, False)
    assert runs["lies"]["wrong"]
    assert (runs["chatty"]["digits"], runs["chatty"]["wrong"]) == ("22", False)


def test_a_rerun_resumes_unless_something_changed(folder):
    counted = program(folder, "mock", f'echo "$2" >> calls; {RIGHT}', "{file} {seed}")
    compare(folder, "small", *counted, "--seeds", 2)
    assert len(compare(folder, "small", *counted, "--seeds", 3)["runs"]) == 3
    assert (folder / "calls").read_text().split() == ["1", "2", "3"]
    compare(folder, "small", *counted, "--redo", "mock")
    (folder / "small" / "a.cnf").write_text("p cnf 1 0\n")
    compare(folder, "small", *counted, "-s", 2)
    assert (folder / "calls").read_text().split() == ["1", "2", "3", "1", "2"]


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_keeps_the_finished_rows_and_leaves_no_child(folder, name):
    body = f"[ $2 = 1 ] && {RIGHT} && exit; trap '' TERM INT; sleep 600 & echo $$ $! >> pids; wait"
    process = start(folder, "small", *program(folder, "mock", body, "{file} {seed}"), "--seeds", 4, "-j", 2)
    pids = folder / "pids"
    while process.poll() is None and not (pids.exists() and len(pids.read_text().split()) == 4):
        time.sleep(0.02)
    process.send_signal(getattr(signal, name))
    report = json.loads(process.communicate(timeout=60)[0])
    assert (process.returncode, report["complete"], len(report["runs"])) == (3, False, 1)
    assert all(is_gone(int(pid)) for pid in pids.read_text().split())


def test_file_names_stay_text(folder):
    family = folder / "=1+1"
    family.mkdir()
    (family / "-x $(touch made); {seed}\x1b.cnf").write_text(FORMULA)
    shell = ["--program", f'shell=sh -c "cat {{file}} && {RIGHT}"']
    process = start(folder, family, *shell, "--format", "competition")
    output, errors = process.communicate()
    assert "22" in output
    assert "\x1b" not in output + errors
    assert not (folder / "made").exists()
    with open(folder / "comparison" / "runs.csv", newline="") as file:
        (row,) = csv.DictReader(file)
    assert (row["family"], row["formula"][:9]) == ("'=1+1", "'=1+1/-x ")


def test_a_network_and_its_evidence_reach_every_kind_of_counter(folder):
    (folder / "nets").mkdir()
    (folder / "nets" / "n.uai").write_text("MARKOV 2 2 2 1 2 0 1 4 1 2 3 4")
    (folder / "nets" / "n.uai.evid").write_text("1 1 0")
    body = '[ "$(cat $1) | $(cat $2)" = "MARKOV 2 2 2 1 2 0 1 4 1 2 3 4 | 1 1 0" ] && printf "PR\\n0.60206\\n" > $1.PR'
    others = (
        "--ijgp",
        script(folder, "ijgp", body),
        "--program",
        f"cnf={shlex.quote(sys.executable)} -m satcount {{file}}",
    )
    runs = compare(folder, "nets", "-m", "auto", *others)["runs"]
    assert [10 ** run["log10"] for run in runs] == pytest.approx([4, 4, 4])
    (folder / "nets" / "n.uai.evid").write_text("1 1 1")
    (again,) = compare(folder, "nets", "-m", "auto")["runs"]
    assert 10 ** again["log10"] == pytest.approx(6)


def test_ijgp_gets_a_network_and_its_answer_is_scaled(folder):
    (folder / "small" / "a.cnf").write_text("c MUST MULTIPLY BY 2\n" + FORMULA)
    (folder / "small" / "p.cnf").write_text("c p show 1 0\n" + FORMULA)
    body = '[ "$(head -n 1 $1) $(cat $2) $3 $4" = "MARKOV 0 7 PR" ] && printf "PR\\n1.0413927\\n" > $1.PR'
    plain, projected = compare(folder, "small", "--ijgp", script(folder, "ijgp", body), "-t", 7)["runs"]
    assert 10 ** plain["log10"] == pytest.approx(22)
    assert (projected["outcome"], projected["message"]) == ("refused", "a UAI network cannot hold a projection")
