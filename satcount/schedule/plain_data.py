"""Numbers, text, arrays and containers of those as JSON, and back. Reading builds no other kind of object.

What JSON lacks is an object with one key, which names the kind. It is part of the format of checkpoints.
"""

from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satcount.numbers import ComplexFraction

_LARGEST_NUMBER = 1 << 63  # Python refuses to write a very long integer in decimal
_ARRAY_KINDS = "biuf"


class NotPlain(Exception):
    pass


def as_json(value: Any, arrays: list[NDArray[Any]] | None = None) -> Any:
    """Arrays are written out, unless there is a list to put them in."""
    kind = type(value)
    if value is None or kind in (bool, float, str) or (kind is int and abs(value) < _LARGEST_NUMBER):
        return value
    if kind is list:
        return [as_json(each, arrays) for each in value]
    if kind is np.ndarray and value.dtype.kind in _ARRAY_KINDS:
        if arrays is None:
            return {"array": [value.dtype.name, value.shape, value.ravel().tolist()]}
        arrays.append(np.ascontiguousarray(value, value.dtype.newbyteorder("<")).ravel().view(np.uint8))
        return {"stored": [value.dtype.name, value.shape, len(arrays) - 1]}
    if isinstance(value, np.generic):
        return as_json(value.item())
    if kind not in _PARTS:
        raise NotPlain(kind.__name__)
    return {kind.__name__: as_json(_PARTS[kind](value), arrays)}


_PARTS: Mapping[type, Callable[[Any], Any]] = {
    int: hex,
    Decimal: str,
    tuple: list,
    dict: lambda value: [list(item) for item in value.items()],
    Fraction: lambda value: [value.numerator, value.denominator],
    complex: lambda value: [value.real, value.imag],
    ComplexFraction: lambda value: [value.real, value.imag],
}
_WHOLES: Mapping[str, Callable[[Any], Any]] = {
    "int": lambda text: int(text, 16),
    "Decimal": Decimal,
    "tuple": tuple,
    "dict": dict,
    "Fraction": lambda parts: Fraction(*parts),
    "complex": lambda parts: complex(*parts),
    "ComplexFraction": lambda parts: ComplexFraction(*parts),
}


def from_json(data: Any, arrays: Mapping[str, NDArray[Any]]) -> Any:
    """`arrays` has those of the list as bytes, by their places in decimal."""
    if isinstance(data, list):
        return [from_json(each, arrays) for each in data]
    if not isinstance(data, dict):
        return data
    ((kind, parts),) = data.items()
    if kind not in ("array", "stored"):
        return _WHOLES[kind](from_json(parts, arrays))
    dtype, shape, content = np.dtype(parts[0]), parts[1], parts[2]
    if dtype.kind not in _ARRAY_KINDS:
        raise ValueError(f"an array of {dtype}")
    flat = content if kind == "array" else arrays[str(content)].view(dtype.newbyteorder("<"))
    return np.array(flat, dtype).reshape(shape)
