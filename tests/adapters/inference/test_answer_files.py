import math

import pytest

import satcount

TABLES = [("rain", [0.8, 0.2]), (("rain", "wet"), [[0.9, 0.1], [0.2, 0.8]])]


def test_the_answer_and_the_posteriors_are_written(tmp_path):
    satcount.infer(TABLES, evidence={"wet": 1}, write_pr=tmp_path / "PR", write_mar=tmp_path / "MAR")
    (task, log10), (other, *numbers) = ((tmp_path / name).read_text().split() for name in ("PR", "MAR"))
    assert (task, float(log10), other) == ("PR", pytest.approx(math.log10(0.24)), "MAR")
    assert list(map(float, numbers)) == pytest.approx([2, 2, 1 / 3, 2 / 3, 2, 0, 1])


def test_impossible_evidence_has_no_posteriors_to_write(tmp_path):
    with pytest.warns(satcount.InputWarning, match="not written"):
        satcount.infer([(0, [1, 0])], evidence={0: 1}, write_pr=tmp_path / "PR", write_mar=tmp_path / "MAR")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["PR\n-inf\n"]


def test_no_input_is_overwritten(tmp_path):
    (network := tmp_path / "net.uai").write_text("MARKOV 1 2 1 1 0 2 1 1")
    with pytest.raises(satcount.InputError, match="would overwrite"):
        satcount.infer(network, write_pr=network)
    with pytest.raises(satcount.InputError, match="folder that exists"):
        satcount.infer(network, write_mar=tmp_path / "absent" / "MAR")
