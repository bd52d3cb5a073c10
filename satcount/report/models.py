"""Marginals as text."""

from satcount.report.text import as_competition_lines
from satcount.results.result import Result


def count_as_lines(result: Result) -> str:
    """With a table of the marginals, if there are any."""
    rows = [f"{'variable':>8}  {'share':<11}  {'error':<7}  name"] if result.details.get("marginals") else []
    for entry in result.details.get("marginals") or ():
        error = "unknown" if entry["error"] is None else f"{entry['error']:.2g}"
        name = "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in entry["name"] or "")
        rows.append(f"{entry['variable']:8}  {entry['share']:<11.6g}  {error:<7}  {name}".rstrip())
    return as_competition_lines(result, "\n".join(rows))
