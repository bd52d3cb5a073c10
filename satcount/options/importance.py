"""The options of the importance methods."""

from typing import Any

from satcount.options import Option

IMPORTANCE_OPTIONS: tuple[Option[Any], ...] = ()
