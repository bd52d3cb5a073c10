"""Marginals as text."""

from typing import Any

from satcount.report.text import as_competition_lines
from satcount.results.result import Result


def count_as_lines(result: Result) -> str:
    """With a table of the marginals, if there are any."""
    rows = [f"{'variable':>8}  {'share':<11}  {'error':<7}  name"] if result.details.get("marginals") else []
    for entry in result.details.get("marginals") or ():
        error = "unknown" if entry["error"] is None else f"{entry['error']:.2g}"
        name = "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in entry["name"] or "")
        rows.append(f"{entry['variable']:8}  {_share_text(entry):<11}  {error:<7}  {name}".rstrip())
    return as_competition_lines(result, "\n".join(rows))


def _share_text(entry: dict[str, Any]) -> str:
    """Only a share that is fixed by proof prints as 0 or 1."""
    text = f"{entry['share']:.6g}"
    return ">0.999999" if text == "1" and entry["fixed"] is None else text
