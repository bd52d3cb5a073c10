"""`satcount-ganak`: ganak's flags, modes, last lines and exit statuses."""

import argparse
import math
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from satcount import numbers
from satcount.cli.drop_in import DropIn, common_options, warn_of_kept_projection
from satcount.cli.parser import Parser
from satcount.cli.process import complain
from satcount.errors import InputError
from satcount.options.run import MEMORY

if TYPE_CHECKING:
    from satcount.cnf.formula import Formula
    from satcount.results.result import Result

Real = int | float | Decimal | Fraction


class Mode(NamedTuple):
    weighted: bool = False
    rational: bool = False
    complex: bool = False


_MODES = {
    0: Mode(),
    1: Mode(weighted=True, rational=True),
    2: Mode(weighted=True, rational=True, complex=True),
    6: Mode(weighted=True, complex=True),
    7: Mode(weighted=True),
}
_OTHER_FIELDS = {3: "in polynomials", 4: "modulo 2", 5: "in a prime field", 13: "in Laurent polynomials"}
_FLOAT_NAMES = {16: "half", 32: "single", 64: "double", 128: "quadruple", 256: "octuple"}  # by the most bits
_LEAST_MEMORY = 200
_IGNORED = """
    actscorediv allindep analyzecand arjun arjunbackwmaxc arjuncmsabsbudget arjuncmsabsbudgetmult
    arjuncmsdistillbinsingle arjuncmsmult arjuncmssweep arjunextend arjunextendccnr arjunextendmaxconfl arjungates
    arjuniter1 arjuniter2 arjunoraclefindbins arjunoraclegetlearnt arjunoraclemult arjunprobe arjunsamplcutoff
    arjunsimplev arjunverb arjunweakenlim bitsjobs breakid buddy buddymaxcls bumpreason bveclsmaxsz bvegrowiter1
    bvegrowiter2 puurastrategy tdcheckagainstind
    bveocclim bveresolvmaxsz bveresolvmaxsz2 cache cachetime chronobt consolidateeveryn cubeflp cuberesolve debugthreads
    decide distillremlevel extendcubes extraoracle freqscorediv initact iter2grow iter2growlarge iter2growlargevars lbd
    lru maxcubesperrst maxrst npolyvars polar prebackbone prime puura puuraautarky puurabackbone puurabackbonemaxconfl
    puurabve puuraoraclesparsify puuraoraclevivif rdbclstarget rdbeveryn rdbkeepused resolvsub restart rstcheckcnt
    rstfirst rstreadjust rsttype satpolarcache satrst satrstmult satsolver satvsids sbvabreak sbvaclcut sbvalitcut
    sbvamaxnewvars sbvasteps shrink shufflevars smallcubedisable stripoptindep td tdbandpct tdcontract tddensepct tddiv
    tdexpmult tdflatpct tditers tdlimit tdlook tdlookiters tdlooktwcut tdmaxdensity tdmaxedgeratio tdmaxw tdminw
    tdoptindep tdreadfile tdsepwpct tdsplitwpct tdsteps tduseadj tdwrstdecay totusedcutoffvivif updatelbdcutoff vivif
    vivifevery vivifmult vivifoutern vsadsadjust xorgatemaxsize
""".split()  # noqa: SIM905
_UNWRITTEN = ("arjundebugcnf", "tddumpcnf", "tdvis")
_REFUSED = {"--compile": "asks for a d-DNNF file, which satcount does not write"}
_EXAMPLES = """examples:
  satcount-ganak formula.cnf                     the exact count
  satcount-ganak --mode 1 weighted.cnf           a weighted count, as a fraction
  satcount-ganak --mode 6 circuit.cnf            complex weights
  satcount-ganak --appmct 60 formula.cnf         after a minute, a proven approximation will do

exit status: 0 for satisfiable and unsatisfiable alike; 1, with no count, for an error or a run cut short"""


def _mode(text: str) -> Mode:
    number = int(text) if text.isdecimal() else None
    if number not in _MODES:
        cause = f"counts {_OTHER_FIELDS[number]}, and satcount cannot" if number in _OTHER_FIELDS else "is unknown"
        raise argparse.ArgumentTypeError(f"mode {text} {cause}; the modes are {', '.join(map(str, _MODES))}")
    return _MODES[number]


def _threads(text: str) -> int | None:
    if text != "-1" and not (text.isdecimal() and int(text)):
        raise argparse.ArgumentTypeError(f"must be 1 or more, or -1 for all cores, not {text}")
    return None if text == "-1" else int(text)


def _add_flags(parser: Parser) -> None:
    add = parser.add_argument
    modes = "0 integers (default), 1 fractions, 2 complex fractions, 6 complex floats, 7 floats"
    add("--mode", type=_mode, default=_MODES[0], metavar="N", help=modes)
    add("--appmct", type=float, default=-1, metavar="SECONDS", help="in mode 0, then allow a proven approximation")
    add("--epsilon", type=float, default=0.8, metavar="E", help="its factor is 1+E (default: 0.8)")
    add("--delta", type=float, default=0.2, metavar="D", help="its confidence is 1-D (default: 0.2)")
    add("--threads", type=_threads, dest="jobs", metavar="N", help="workers (default: -1, all usable cores)")
    add("--maxcache", type=int, default=MEMORY.default, metavar="MB", help=f"{MEMORY.help} (default: {MEMORY.default})")
    add("--mpfrprec", type=int, default=128, metavar="BITS", help="only names the float in the last lines")
    add("--prob", type=int, default=1, choices=(0, 1), help="no effect: the cache's keys are always hashes")
    add("--fast", action="store_true", help="no effect")


def _check_flags(given: argparse.Namespace) -> None:
    if not 2 <= given.mpfrprec <= max(_FLOAT_NAMES):
        raise InputError(f"--mpfrprec must be between 2 and {max(_FLOAT_NAMES)}, not {given.mpfrprec}")
    if given.maxcache < 0:
        raise InputError(f"--maxcache must be 0 or more, not {given.maxcache}")
    if math.isnan(given.appmct):
        raise InputError("--appmct must be a number of seconds")
    if given.appmct >= 0 and given.mode.weighted:
        complain("warning: --appmct has no effect outside mode 0, and the count is exact")
    if not given.prob:
        complain("warning: --prob 0 has no effect: a billion cache entries collide with a chance of about 1e-16")


def _check_weights(formula: "Formula", mode: Mode, path: str) -> None:
    if formula.task == "amc-complex" and not mode.complex:
        raise InputError("the weights are complex; use --mode 2 or --mode 6", path)
    if formula.weights is not None and not mode.weighted:
        raise InputError("the task is weighted, and mode 0 counts in integers; use --mode 1 or --mode 7", path)


def _answer(path: str, given: argparse.Namespace) -> str:
    from satcount.api.drop_in import count_as_ganak, read_formula

    _check_flags(given)
    mode: Mode = given.mode
    formula = read_formula(path, mode.rational, given.time_limit, as_ganak=True)
    _check_weights(formula, mode, path)
    warn_of_kept_projection("--allindep", given.allindep, formula)
    options = common_options(given) | {"rational": mode.rational, "memory": max(given.maxcache, _LEAST_MEMORY)}
    result = count_as_ganak(formula, -1 if mode.weighted else given.appmct, given.epsilon, given.delta, **options)
    task = "amc-complex" if mode.complex else "p" * (formula.shown is not None) + "w" * mode.weighted + "mc"
    epsilon, delta = (0, 0) if result.guarantee == "exact" else (given.epsilon, given.delta)
    return (
        f"c o satcount's guarantee: {result.guarantee} ({result.method}, {result.seconds:.2f} s)\n"
        f"s {result.status.upper()}\n"
        f"c s type {task}\n"
        f"{_count_lines(result, mode, given.mpfrprec)}"
        f"c s pac guarantees epsilon: {epsilon:g} delta: {delta:g}\n"
    )


def _count_lines(result: "Result", mode: Mode, bits: int) -> str:
    from satcount.report.text import log10_line

    assert result.count is not None
    real, imaginary = result.count.real, result.count.imag
    parts: dict[str, Real] = {"-real": real, "-imag": imaginary} if mode.complex else {"": real}
    logs = "".join(f"{log10_line(part, name)}\n" for name, part in parts.items())
    if not mode.weighted:
        return f"{logs}c s {'exact' if result.guarantee == 'exact' else 'approx'} arb int {result.count_text()}\n"
    name = next(name for most, name in _FLOAT_NAMES.items() if bits <= most) if not mode.rational else "quadruple"
    rounded = f"exact {name} float {' + '.join(map(_nine_digits, parts.values()))}{'i' * mode.complex}\n"
    if not mode.rational:
        return f"{logs}c s {rounded}"
    fractions = (numbers.fraction_text(Fraction(part)) for part in parts.values())
    return f"{logs}c o {rounded}c s exact arb frac {' + '.join(fractions)}{'i' * mode.complex}\n"


def _nine_digits(part: Real) -> str:
    mantissa, exponent = format(numbers.real_as_decimal(part) or 0.0, ".8e").split("e")
    return f"{mantissa}e{int(exponent):+03d}"


def main() -> None:
    DropIn(
        "ganak", _EXAMPLES, _add_flags, _answer, _IGNORED, _UNWRITTEN, _REFUSED, comment="c o", seed=0, error_status=1
    ).main()
