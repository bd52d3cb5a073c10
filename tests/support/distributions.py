"""The distribution over a small formula's models, by brute force."""

import numpy as np

from support.formulas import models


def distribution(formula):
    """The shown variables, a row of their truth values for each projected model of some weight, and its chance."""
    shown = np.flatnonzero(formula.shown_mask())
    rows = np.unique((models(formula)[:, None] >> (shown - 1)) & 1, axis=0).astype(bool)
    weights = np.ones(len(rows))
    for column, variable in enumerate(shown.tolist()):
        when_true, when_false = (formula.weights or {}).get(variable, (1, 1))
        weights *= np.where(rows[:, column], float(when_true), float(when_false))
    return shown, rows[weights > 0], weights[weights > 0] / (weights.sum() or 1)
