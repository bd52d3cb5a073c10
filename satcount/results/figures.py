"""Numbers for a person to read."""

import math


def short_number(log10: float | None) -> str:
    """Four digits for a person to read."""
    if log10 is None:
        return "0"
    if -3 <= log10 < 6:
        return f"{10**log10:,.0f}" if log10 >= 3 else f"{10**log10:.4g}"
    mantissa, carry = f"{10 ** (log10 % 1):.3e}".split("e")
    return f"{mantissa}e{math.floor(log10) + int(carry)}"


def short_duration(seconds: float) -> str:
    """Two digits at most, since it is a forecast."""
    for unit, length in (("years", 365 * 86400), ("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{short_number(math.log10(round(float(f'{seconds / length:.2g}'))))} {unit}"
    return f"{max(1, round(float(f'{seconds:.2g}')))} s"
