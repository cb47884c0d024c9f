"""Wald methods: the distance from the estimate, in a covariance computed at the estimate."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize.elementwise import find_root
from scipy.special import chdtrc, chdtri, ndtr, stdtr, stdtrit

from ._linalg import NEGLIGIBLE, Array, cholesky, solve_lower, squared_length
from ._model import Model, Terms
from ._regression import Regression
from ._sets import Sets


@dataclass(frozen=True)
class ChiSquared:
    """The large-sample reference for a statistic on the squared scale."""

    df: int

    def tail(self, statistic: Array) -> Array:
        return chdtrc(self.df, statistic)

    def critical(self, level: float) -> Array:
        return chdtri(self.df, 1 - level)


@dataclass(frozen=True)
class Student:
    """The square of Student's t."""

    df: Array

    def tail(self, statistic: Array) -> Array:
        return 2 * stdtr(self.df, -np.sqrt(statistic))

    def critical(self, level: float) -> Array:
        return stdtrit(self.df, (1 - level) / 2) ** 2


@dataclass(frozen=True)
class KauermannCarroll:
    """The normal tail, plus the first term by which a noisy variance thickens it."""

    df: Array

    def tail(self, statistic: Array) -> Array:
        q = np.minimum(np.sqrt(statistic), 100)
        density = np.exp(-(q**2) / 2) / np.sqrt(2 * np.pi)
        return 2 * ndtr(-q) + density * (q**3 + q) / (2 * self.df)

    def critical(self, level: float) -> Array:
        def excess(q: Array, df: Array) -> Array:
            return KauermannCarroll(df).tail(q**2) - (1 - level)

        return find_root(excess, (0.0, 40.0), args=(self.df,)).x ** 2


Reference = ChiSquared | Student | KauermannCarroll


@dataclass(frozen=True)
class Wald:
    """A covariance, and perhaps degrees of freedom with a small-sample reference that uses them."""

    factor: Callable[[Model, Terms], Array]
    df: Callable[[Model, int], Array] | None = None
    small_sample: Callable[[Array], Reference] = Student
    multiplier: Callable[[Model], Array | float] = lambda model: 1.0

    def reference(self, model: Model, terms: Terms) -> Reference:
        if self.df is None:
            return ChiSquared(len(terms))
        if len(terms) > 1:
            raise ValueError(
                "The methods 'bell-mccaffrey', 'kauermann-carroll' and 'fay-graubard' apply to one "
                "coefficient at a time, not to a joint region. Name one term, or use 'HC3'."
            )
        return self.small_sample(self.df(model, terms[0]))

    def _root(self, model: Model, terms: Terms) -> Array:
        """A triangular square root of M′M, which methods with one factor share."""
        if (key := (self.factor, terms)) not in model.memory:
            M = self.factor(model, terms)
            cov = M.mT @ M
            if len(terms) > 1 and isinstance(model, Regression):
                # Its axes share one scale, so a variance that is only rounding stands out.
                variances = np.diagonal(cov, axis1=1, axis2=2).T.copy()
                cov[variances.min(axis=0) < NEGLIGIBLE**2 * variances.max(axis=0)] = np.nan
            one = len(terms) == 1  # then a variance of zero still defines a set: one point
            model.memory[key] = np.sqrt(cov) if one else cholesky(cov)
        return model.memory[key]

    def statistic(self, model: Model, terms: Terms, values: Array) -> Array:
        root, delta = self._root(model, terms), model.shift(terms, values)
        distance = squared_length(solve_lower(root, delta[..., None])[..., 0])
        at_estimate = ~delta.any(axis=1) & ~np.isnan(root[:, -1, -1])
        return np.where(at_estimate, 0, distance / self.multiplier(model))

    def pvalue(self, model: Model, terms: Terms, values: Array) -> Array:
        return self.reference(model, terms).tail(self.statistic(model, terms, values))

    def critical(self, model: Model, terms: Terms, level: float) -> Array:
        return self.reference(model, terms).critical(level)

    def calibrated(self, model: Model, terms: Terms, values: Array, level: float) -> Array:
        return self.statistic(model, terms, values)

    def interval(self, model: Model, term: int, level: float) -> Sets:
        error = model.scale(term) * self._root(model, (term,))[:, 0, 0]
        half = error * np.sqrt(self.critical(model, (term,), level) * self.multiplier(model))
        return Sets(model.estimate[:, term, None, None] + half[:, None, None] * [-1, 1])
