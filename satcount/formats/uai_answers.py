"""Writes answers as the UAI inference competitions take them."""

from collections.abc import Mapping, Sequence
from typing import Any


def as_pr(log10: float | None) -> str:
    """None stands for the probability 0."""
    return f"PR\n{'-inf' if log10 is None else format(log10, '.15g')}\n"


def as_mar(marginals: Sequence[Mapping[str, Any]]) -> str:
    """The number of variables, and for each its number of values and their posteriors, on one line."""
    rows = (" ".join([str(len(each["shares"])), *(f"{share:.12g}" for share in each["shares"])]) for each in marginals)
    return f"MAR\n{' '.join([str(len(marginals)), *rows])}\n"
