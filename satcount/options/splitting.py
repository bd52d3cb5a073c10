"""The options of the splitting methods."""

from typing import Any

from satcount.options import Option

SPLITTING_OPTIONS: tuple[Option[Any], ...] = ()
