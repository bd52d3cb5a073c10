"""How much longer a run will take."""

from typing import NamedTuple


class Forecast(NamedTuple):
    seconds: float
    is_tentative: bool = False  # it rests on a method that has hardly started, or has only just begun to forecast
