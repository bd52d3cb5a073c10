from satcount.adapters.inference.api import infer
from satcount.adapters.inference.options import INFER_OPTIONS
from satcount.report.command import Command, Operand
from satcount.report.text import as_competition_lines
from satcount.results.result import Result


def _as_lines(result: Result) -> str:
    """With a table of the posteriors, if there are any. A variable's error is the largest of its values'."""
    entries = result.details.get("marginals") or ()
    rows = [f"{'variable':>8}  {'error':<7}  posterior of each value"] if entries else []
    for entry in entries:
        error = "unknown" if None in entry["errors"] else f"{max(entry['errors']):.2g}"
        rows.append(f"{entry['variable']:8}  {error:<7}  {' '.join(f'{share:.6g}' for share in entry['shares'])}")
    return as_competition_lines(result, "\n".join(rows))


INFER = Command(
    infer,
    [Operand("NETWORK", "a UAI MARKOV or BAYES file; - or a pipe for standard input", "?", from_pipe=True)],
    INFER_OPTIONS,
    examples="""
satcount infer grid.uai                                   the partition function
satcount infer net.uai --evidence net.uai.evid            the probability of the evidence
satcount infer net.uai --evidence case.evid --marginals   and each variable's posterior
satcount infer net.uai --write-pr net.uai.PR              also write UAI's answer file; or --write-mar
satcount infer net.uai --require pac                      accept only a proven guarantee
satcount infer net.uai --emit-cnf net.cnf                 also write a weighted formula with the same count
""",
    as_lines=_as_lines,
)
