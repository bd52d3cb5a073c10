"""How the product refuses input, or accepts it with a doubt."""

from collections.abc import Iterator
from contextlib import contextmanager

# Exit statuses.
BAD_INPUT = 2
NO_GUARANTEE = 3


def located(cause: str, source: str | None, line: int | None) -> str:
    place = [part for part in (source, None if line is None else f"line {line}") if part]
    return f"{', '.join(place)}: {cause}" if place else cause


class InputError(ValueError):
    """Input or options that cannot be used. The message names the file, the line and the cause.

    It is a ValueError.

    Attributes:
        cause: the message without its place
        source: the file's name, or None
        line: its number, or None
    """

    def __init__(self, cause: str, source: str | None = None, line: int | None = None) -> None:
        super().__init__(located(cause, source, line))
        self.cause, self.source, self.line = cause, source, line


@contextmanager
def threads_as_memory() -> Iterator[None]:
    """A thread that cannot start has found no room for its stack. Python says so only in an error's words."""
    try:
        yield
    except RuntimeError as error:
        if "start new thread" not in str(error):
            raise
        raise MemoryError("no further thread can be started") from None


class InputWarning(UserWarning):
    """Input that was counted as it stands, but may not be what its author meant."""
