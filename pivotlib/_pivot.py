"""Harmon and Hoff's pivot: the summed scores, scaled by their own size at the same θ."""

import numpy as np

from ._linalg import Array, cholesky, column_basis, solve_lower, squared_length
from ._model import Model, Terms, refit_patiently
from ._regression import Linear
from ._search import invert
from ._sets import Sets
from ._wald import ChiSquared


def pivot_statistic(scores: Array) -> Array:
    """T = (Σs)′(Σss′)⁻¹(Σs), for scores of shape (samples, units, parameters)."""
    total, meat = scores.sum(axis=1), scores.mT @ scores
    T = squared_length(solve_lower(cholesky(meat, floor=1e-4), total[..., None])[..., 0])
    # T is also the squared length of a vector of ones, projected on the scores' columns. That
    # form is slower, but it keeps its digits when the meat is nearly singular.
    if (shaky := np.isnan(T)).any():
        T[shaky] = squared_length(column_basis(scores[shaky]).sum(axis=1))
    return T


def effective_size(model: Linear, term: int) -> Array:
    """(Σb)²/Σb², the limit of T far from the estimate. A set is bounded if this exceeds z²."""
    _, b = model.line(term)
    return 1 / squared_length(b)


def solve_quadratic(a: Array, b: Array, critical: Array) -> Array:
    """The δ with (Σr)² ≤ z²Σr², where r = a − δb, Σa = 0 and Σb = 1: up to two pieces."""
    # lead δ² + 2 half δ + constant ≤ 0
    lead = 1 - critical * squared_length(b)
    half = critical * np.vecdot(a, b)
    constant = -critical * squared_length(a)
    discriminant = half**2 - lead * constant
    q = -(half + np.copysign(np.sqrt(discriminant), half))  # this form never cancels digits
    low, high = np.sort([q / lead, np.where(q == 0, 0, constant / q)], axis=0)

    infinity, nothing = np.full_like(low, np.inf), np.full_like(low, np.nan)
    whole_line = np.array([[-infinity, infinity], [nothing, nothing]])
    interval = np.array([[low, high], [nothing, nothing]])
    two_rays = np.array([[-infinity, low], [high, infinity]])
    shapes = [(lead <= 0) & (discriminant <= 0), lead >= 0, lead < 0]
    return np.select(shapes, [whole_line, interval, two_rays], np.nan).transpose(2, 0, 1)


def about_estimate(model: Model, term: int, deltas: Array) -> Sets:
    """Sets of δ, as sets of the coefficient itself."""
    return Sets(model.estimate[:, term, None, None] + model.scale(term)[:, None, None] * deltas)


class Pivot:
    """T, with the other coefficients refitted (Boos, 1992), against χ²."""

    def statistic(self, model: Model, terms: Terms, values: Array) -> Array:
        return pivot_statistic(refit_patiently(model, terms, values).scores)

    def pvalue(self, model: Model, terms: Terms, values: Array) -> Array:
        return ChiSquared(len(terms)).tail(self.statistic(model, terms, values))

    def critical(self, model: Model, terms: Terms, level: float) -> Array:
        return ChiSquared(len(terms)).critical(level)

    def calibrated(self, model: Model, terms: Terms, values: Array, level: float) -> Array:
        return self.statistic(model, terms, values)

    def interval(self, model: Model, term: int, level: float) -> Sets:
        critical = self.critical(model, (term,), level)
        if isinstance(model, Linear):
            return about_estimate(model, term, solve_quadratic(*model.line(term), critical))
        return invert(model, term, lambda scores, _: pivot_statistic(scores) / critical)
