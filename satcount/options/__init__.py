"""One table of options feeds `--help`, the parser and the checks on Python keywords. Nothing here imports numpy."""

import copy
import math
import numbers
import operator
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from satcount.errors import InputError

T = TypeVar("T")


@dataclass(frozen=True)
class Option(Generic[T]):
    """The keyword `name`, and the flag `--name` with hyphens. An option that is on by default has `--no-name`."""

    name: str
    kind: type  # bool, int, float or str; `object` passes any value on, and the command line's text as it is
    default: T
    help: str
    short: str | None = None
    metavar: str | None = None
    choices: tuple[str, ...] | None = None
    allows: Callable[[Any], bool] | None = None
    expects: str = ""  # what `allows` wants, in words that follow "must be"
    on_command_line: bool = True
    required: bool = False
    repeatable: bool = False  # the command line then gives a list
    python_type: str | None = None  # of an `object` option, as the stub writes it

    @property
    def flag(self) -> str:
        return ("--no-" if self.default is True else "--") + self.name.replace("_", "-")

    def checked(self, value: Any) -> T:
        if value is None:
            if self.required:
                raise InputError(f"{self.name} is required")
            return self.default
        converted = _converted(value, self.kind)
        if converted is None:
            expects = _KIND_NAMES[self.kind]
        elif self.choices and converted not in self.choices:
            expects = f"one of {', '.join(self.choices)}"
        elif self.allows and not self.allows(converted):
            expects = self.expects
        else:
            return converted
        raise InputError(f"{self.name.replace('_', ' ')} must be {expects}, not {value!r}")


_KIND_NAMES: dict[type, str] = {bool: "True or False", int: "an integer", float: "a number", str: "a string"}


def _converted(value: Any, kind: type) -> Any:
    if kind is bool:
        return bool(value) if value in (True, False) else None
    if kind is int:
        return operator.index(value) if isinstance(value, numbers.Integral) else None
    if kind is float:
        return float(value) if isinstance(value, numbers.Real) and not math.isnan(value) else None
    return value if isinstance(value, kind) else None


def between(low: float, high: float) -> dict[str, Any]:
    """Keywords for an option that takes low to high, both included."""
    return {"allows": lambda value: low <= value <= high, "expects": f"between {low:,} and {high:,}"}


def inside(low: float, high: float) -> dict[str, Any]:
    """Keywords for an option that takes the open interval."""
    return {"allows": lambda value: low < value < high, "expects": f"above {low:g} and below {high:g}"}


class Options:
    """Checked values. `options[OPTION]` gives the value, or the option's default if none was given."""

    def __init__(self, table: Iterable[Option[Any]], given: Mapping[str, Any]) -> None:
        known = {option.name: option for option in table}
        for name in given.keys() - known.keys():
            raise TypeError(f"unknown option {name!r}; the options are {', '.join(known)}")
        values = {name: option.checked(given.get(name)) for name, option in known.items()}
        self._values = {name: value for name, value in values.items() if value is not None}
        self._defaults = {name: option.default for name, option in known.items()}
        self._choices = {name: option.choices or () for name, option in known.items()}
        self._given = {name for name, value in given.items() if value is not None}

    def __getitem__(self, option: Option[T]) -> T:
        return self._values.get(option.name, option.default)

    def only(self, *kept: Option[Any]) -> "Options":
        """All others take their defaults."""
        return Options(kept, {option.name: self[option] for option in kept if self.given(option)})

    def replaced(self, option: Option[T], value: T) -> "Options":
        other = copy.copy(self)
        other._values = {**self._values, option.name: value}
        return other

    def given(self, option: Option[Any]) -> bool:
        return option.name in self._given

    def offers(self, name: str, choice: str | None = None) -> bool:
        return name in self._choices and (choice is None or choice in self._choices[name])

    def named(self, name: str) -> Any:
        """None where there is no such option."""
        return self._values.get(name)

    def changed(self) -> dict[str, Any]:
        """By name, the values that are not their options' defaults."""
        defaults = self._defaults
        return {name: each for name, each in self._values.items() if defaults[name] is None or each != defaults[name]}
