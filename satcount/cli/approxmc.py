"""`satcount-approxmc`: approxmc's flags, defaults, last lines and exit statuses."""

import argparse

from satcount.cli.drop_in import DropIn, common_options, warn_of_kept_projection
from satcount.cli.parser import Parser
from satcount.errors import InputError
from satcount.options.run import JOBS

# Those of any release since 4.0. Each takes a value, and none bears on the count.
_IGNORED = """
    arjun arjuncontrecomp arjundebug arjunempty arjuninc arjunirreg arjunmirror backbone debug debugarjun detachxor
    egetreds eiter1 eiter2 emptyocc esparsif evivif forcesolextension ignore reusemodels simplify sparse start th vcl
    velimratio verbanbcls verbcls withe
""".split()  # noqa: SIM905
_UNWRITTEN = ("log", "dumpintercnf")  # these ask for files
_SAMPLING = ("--samples", "--sampleout", "--indepsamples", "--multisample", "--kappa")
_CLAIMS = {
    "exact": "the search was complete, i.e. we got exact count",
    "pac": "within a factor {factor:g} with probability {confidence:g}, by proof",
    "interval": "within a factor {factor:g} at confidence {confidence:g}, by statistics (see --proofs-only)",
}
_EXAMPLES = """examples:
  satcount-approxmc formula.cnf                  within a factor 1.8 at 80% confidence
  satcount-approxmc -e 0.1 -d 0.05 < formula.cnf
  satcount-approxmc --proofs-only formula.cnf    ApproxMC's own guarantee, or an exact count
  satcount-approxmc -t 60 formula.cnf            give up after a minute

exit status: 0 for satisfiable and unsatisfiable alike; 255, with no count, for an error or a run cut short"""


def _add_flags(parser: Parser) -> None:
    add = parser.add_argument
    add("--input", metavar="FILE", help="the same as FILE")
    add("-e", "--epsilon", type=float, default=0.8, metavar="E", help="the factor is 1+E (default: 0.8)")
    add("-d", "--delta", type=float, default=0.2, metavar="D", help="the confidence is 1-D (default: 0.2)")
    add("-j", "--jobs", type=int, metavar="N", help=JOBS.help)
    add("--proofs-only", action="store_true", help="never answer with a statistical interval")


def _answer(path: str, given: argparse.Namespace) -> str:
    from satcount.api.drop_in import cells_and_hashes, count_as_approxmc, read_formula
    from satcount.numbers import digits_of
    from satcount.results.result import UNCONFIRMED, is_unconfirmed

    formula = read_formula(path, time_limit=given.time_limit)
    if formula.weights is not None or not isinstance(formula.multiplier, int):
        raise InputError("ApproxMC's output has no place for weights; count this file with satcount", path)
    warn_of_kept_projection("--ignore", given.ignore, formula)
    result = count_as_approxmc(formula, given.epsilon, given.delta, given.proofs_only, **common_options(given))
    cells, hashes = cells_and_hashes(result)
    claim = _CLAIMS[result.guarantee].format(factor=1 + given.epsilon, confidence=1 - given.delta)
    caveat = f"c [satcount] {UNCONFIRMED}\n" if is_unconfirmed(result) else ""
    return (
        f"c [satcount] guarantee: {result.guarantee} ({result.method}): {claim}\n{caveat}"
        f"c [appmc] Number of solutions is: {digits_of(cells)}*2**{hashes}\n"
        f"s {result.status.upper()}\n"
        f"s mc {digits_of(cells << hashes)}\n"
    )


def main() -> None:
    refused = dict.fromkeys(_SAMPLING, "is for sampling; use satcount sample")
    DropIn(
        "approxmc", _EXAMPLES, _add_flags, _answer, _IGNORED, _UNWRITTEN, refused, comment="c", seed=1, error_status=255
    ).main()
