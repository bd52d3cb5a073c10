from satcount.numbers import LN10
from satcount.report.progress import live_text
from satcount.results.estimate import Estimate
from satcount.results.forecast import Forecast
from satcount.results.result import result_of


def text(estimate, forecast=None):
    return live_text(result_of(estimate, "mc", 0.05, 0.05, 1, 1.0), "preprocessing", forecast)


def test_until_there_is_an_interval_the_line_gives_the_bounds_and_the_activity():
    assert text(Estimate("se")) == "preprocessing"
    assert text(Estimate.at_least(20 * LN10, "se")) == "at least 1.000e20; preprocessing"
    guess = Estimate("se", "lower-bound", 21 * LN10, None, 20 * LN10, log_upper=30 * LN10)
    assert text(guess) == "about 1.000e21, at least 1.000e20, at most 1.000e30; preprocessing"
    assert text(Estimate("se", "interval", 21 * LN10, (20 * LN10, 22 * LN10))) == "1.000e21 in [1.000e20, 1.000e22]"


def test_the_line_ends_with_the_forecast_and_how_firm_it_is():
    assert text(Estimate("se"), Forecast(180)) == "preprocessing; about 3 min to go"
    assert text(Estimate("se"), Forecast(3, is_tentative=True)) == "preprocessing; 3 s to go with luck"
    assert text(Estimate("se", "interval", 5.0, (4.99, 5.01)), Forecast(3)).endswith("; checking, about 3 s")
