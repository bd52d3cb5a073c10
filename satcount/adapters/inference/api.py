"""`satcount.infer`."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from satcount.adapters.inference.options import EVIDENCE, INFER_OPTIONS, WRITE_MAR, WRITE_PR
from satcount.adapters.inference.problem import load
from satcount.adapters.running import run_adapter
from satcount.errors import located
from satcount.formats.inputs import Path
from satcount.formats.output import check_target
from satcount.formats.uai_answers import as_mar, as_pr
from satcount.options import Option, Options
from satcount.options.keywords import takes
from satcount.options.run import CHECKPOINT
from satcount.results.result import Result
from satcount.schedule.supervisor import warn_caller


@takes(INFER_OPTIONS)
def infer(
    network: Path | Iterable[tuple[Sequence[int | str] | int | str, Any]] | Mapping[Any, Any], **options: Any
) -> Result:
    """The partition function of a Markov or Bayesian network, or with `evidence` the probability of that.

    `network` is a UAI file, or tables: pairs of a scope and an array with one axis for each of its variables, which
    are integers or strings. `evidence` is a UAI evidence file, or a mapping from variables to values, counted from 0.
    With `marginals`, the result's `marginals` has each `variable` with the `shares` of its values and their `errors`.

    >>> tables = [("rain", [0.8, 0.2]), (("rain", "wet"), [[0.9, 0.1], [0.2, 0.8]])]
    >>> infer(tables, evidence={"wet": 1}).count
    0.24
    """
    checked = Options(INFER_OPTIONS, options)
    targets = {option: checked[option] for option in (WRITE_PR, WRITE_MAR) if checked.given(option)}
    for option, path in targets.items():
        check_target(
            option.flag,
            path,
            [network, checked[EVIDENCE], checked[CHECKPOINT], *(targets[each] for each in targets if each != option)],
        )
    result = run_adapter(
        "infer", load, network, INFER_OPTIONS, options | {"marginals": True} if WRITE_MAR in targets else options
    )
    for option, path in targets.items():
        _write(option, path, result)
    return result


def _write(option: Option[Any], path: Path, result: Result) -> None:
    """These files cannot say how sure they are, so the result's guarantee does. No trouble here costs the result."""
    marginals = result.details.get("marginals")
    cause = None
    if result.count is None or (option is WRITE_MAR and marginals is None):
        cause = "there is no answer to write"
    else:
        try:
            with open(path, "w", encoding="ascii", newline="\n") as file:
                file.write(as_pr(result.log10) if option is WRITE_PR else as_mar(marginals or ()))
        except OSError as error:
            cause = error.strerror or str(error)
    if cause:
        warn_caller(located(f"not written: {cause}", os.fsdecode(path), None))
