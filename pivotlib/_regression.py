"""Regression models, in which row i has the score x_i u_i for some residual u_i."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ._families import Family
from ._leverage import Leverage
from ._linalg import (
    NEGLIGIBLE,
    Array,
    combine,
    has_intercept,
    orthonormalise,
    solve_positive,
    squared_length,
    times,
)
from ._model import Absorbed, Model, Refit, Terms, nothing_absorbed
from ._newton import Likelihood, maximise, pick
from ._units import Units

LINEAR = Family("gaussian", "identity")


@np.errstate(all="ignore")
def regression(
    X: Array,
    y: Array,
    family: Family = LINEAR,
    weights: Array | None = None,
    offset: Array | None = None,
    units: Units | None = None,
) -> "Regression":
    """Fit each sample of a stack: ``X`` is (samples, rows, columns) and ``y`` (samples, rows)."""
    units = units or Units(y.shape[1])
    if weights is not None:
        weights = weights / weights.mean(axis=1, keepdims=True)
    if family == LINEAR:
        return Linear(X, y if offset is None else y - offset, weights, units)
    offset = np.zeros_like(y) if offset is None else offset
    return GeneralisedLinear(X, Likelihood(family, y, weights), offset, units)


class Regression(Model):
    """A regression in the coordinates that make its weighted design Q orthonormal."""

    family: Family
    weighted: bool
    Q: Array  # the design, times the root of each row's information
    residuals: Array  # scaled likewise, so that row i has the score Q_i residuals_i

    @property
    def scores(self) -> Array:
        return self.units.total(self.Q * self.residuals[..., None])

    @cached_property
    def dispersion(self) -> Array:
        """The variance that the working model gives to each residual."""
        if self.family.name != "gaussian":
            return np.ones(len(self.Q))
        return squared_length(self.residuals) / (self.units.rows - self.parameters)

    @cached_property
    def leverage(self) -> Leverage:
        return Leverage(self.Q, self.units)

    def derivatives(self) -> Iterator[tuple[Array, Array]]:
        # Shared out by expected information, as leverage is. Under a canonical link that is Ω_i.
        most = 1 + 1_000_000 // (len(self.Q) * self.parameters**2)
        for units, rows in self.units.by_size(most):
            omega = self.Q[:, rows].mT @ self.Q[:, rows]
            yield units, omega if self.family.is_canonical else omega @ self.bread[:, None]

    def loadings(self, terms: Terms) -> Array:
        """How δ responds to each row's residual."""
        if not self.family.is_canonical:
            return combine(self.Q, self.V @ self.contrast(terms).axes)
        if len(terms) == self.parameters:
            return self.Q
        return combine(self.Q, self.contrast(terms).axes)

    def influence(self, terms: Terms, power: float = 0) -> Array:
        loadings, residuals = self.loadings(terms), self.residuals
        if power:
            residuals = self.leverage.inflate(residuals, power)
            residuals[self.leverage.saturated(loadings).any(axis=1)] = np.nan
        return self.units.total(loadings * residuals[..., None])

    def saturated(self, terms: Terms) -> Array:
        return self.leverage.saturated(self.loadings(terms))

    def absorbed(self, terms: Terms) -> Absorbed:
        target = combine(self.Q, self.contrast(terms).axes)
        others = combine(self.Q, self.nuisance_axes(terms))
        if not others.size:
            return nothing_absorbed(self)
        restored = Leverage(others, self.units).inflate(self.residuals, 1 / 2) - self.residuals
        overlap = target[..., :, None] * others[..., None, :] / np.sqrt(len(terms))
        return Absorbed(
            self.units.total(target * restored[..., None]),
            self.units.total(overlap.reshape(*target.shape[:2], -1)),
        )

    def nuisance_axes(self, terms: Terms) -> Array:
        """The directions in which γ can move while the terms stay fixed."""
        return np.linalg.qr(self.contrast(terms).axes, mode="complete").Q[..., len(terms) :]


class Linear(Regression):
    """Least squares. Scores are linear in θ, so a refit needs no iteration."""

    family = LINEAR

    def __init__(self, X: Array, y: Array, weights: Array | None, units: Units) -> None:
        self.units, self.weighted = units, weights is not None
        self.Q, self.R, self.R_inverse = orthonormalise(X, weights)
        self.bread = np.broadcast_to(np.eye(X.shape[-1]), self.R.shape)
        rounding = 1e-15 * np.abs(y).max(axis=1, keepdims=True)
        level = y[:, :1] * has_intercept(X)  # taken out first, to keep the digits of a large y
        y = y - level
        if weights is not None:
            self.Q, y = self.Q * np.sqrt(weights)[..., None], y * np.sqrt(weights)
        gamma = times(self.Q.mT, y)
        self.estimate = times(self.R_inverse, gamma)
        self.estimate[:, :1] += level
        self.residuals = y - times(self.Q, gamma)
        rounding += 1e-14 * np.sqrt(squared_length(y) / units.rows)[:, None]
        rounding += 2e-16 * times(np.abs(X[:, :1]), np.abs(self.estimate))  # as in 0.1·year − 200
        self.residuals[(np.abs(self.residuals) <= rounding).all(axis=1)] = 0

    def refit(
        self, terms: Terms, values: Array, samples: Array | None = None, start: Array | None = None
    ) -> Refit:
        target = self.loadings(terms)  # the terms' columns, residualised on the others
        residuals = self.residuals - times(target, self.shift(terms, values))
        scores = self.units.total(target * residuals[..., None])
        return Refit(scores, np.zeros((len(scores), self.parameters - len(terms))))

    def line(self, term: int) -> tuple[Array, Array]:
        """a and b in the effective scores r_i = a_i − δ b_i. Here Σa = 0 and Σb = 1."""
        x = self.loadings((term,))[..., 0]
        return self.units.total(x * self.residuals), self.units.total(x * x)


class GeneralisedLinear(Regression):
    """Maximum likelihood with a link, such as Poisson or logistic regression."""

    def __init__(self, X: Array, likelihood: Likelihood, offset: Array, units: Units) -> None:
        self.likelihood, self.units = likelihood, units
        self.family, self.weighted = likelihood.family, likelihood.weights is not None
        Z, R, R_inverse = orthonormalise(X, None)
        gamma = maximise(likelihood, Z, offset, _starting_value(likelihood, Z, offset))
        self.eta = offset + times(Z, gamma)
        rows = likelihood.rows(self.eta)
        information = _positive(rows.information)
        self.most_information = information.max(axis=1)
        self.total_information = information.sum(axis=1)

        self.Z, weighing, weighing_inverse = orthonormalise(Z, information)
        self.R, self.R_inverse = weighing @ R, R_inverse @ weighing_inverse
        self.Q = self.Z * np.sqrt(information)[..., None]
        self.residuals = rows.score / np.sqrt(information)
        self.bread = self.Z.mT * rows.curvature[:, None] @ self.Z
        self.estimate = times(R_inverse, gamma)

        size = np.abs(self.eta) if self.family.link == "identity" else 1
        exact = np.abs(rows.score) <= 0.1 * NEGLIGIBLE * size * information
        self.residuals[exact.all(axis=1)] = 0
        # With almost no information in some direction, Newton's method stalled on its way to ∞.
        spread = squared_length(weighing).sum(1) * squared_length(weighing_inverse).sum(1)
        stalled = ~(spread < 100 * self.parameters / NEGLIGIBLE)
        for array in (self.estimate, self.Q, self.R, self.R_inverse, self.bread, self.eta):
            array[stalled] = np.nan

    def reach(self, term: int) -> Array:
        if self.family.link == "identity":
            return super().reach(term)
        # Once a typical η has moved by 50, the fitted means have changed beyond all meaning.
        # Rows count by their information, so one far outlier cannot cut the search short.
        return 50 * self.scale(term) * np.sqrt(self.total_information)

    def refit(
        self, terms: Terms, values: Array, samples: Array | None = None, start: Array | None = None
    ) -> Refit:
        delta = self.shift(terms, values, samples)
        samples = np.arange(len(delta)) if samples is None else samples
        likelihood, Z = self.likelihood.of(samples), pick(self.Z, samples)
        target = combine(Z, pick(self.contrast(terms).axes, samples))
        others = combine(Z, pick(self.nuisance_axes(terms), samples))
        eta = pick(self.eta, samples) + times(target, delta)
        nuisance = np.zeros((len(delta), others.shape[-1])) if start is None else start
        if nuisance.size:
            nuisance = maximise(likelihood, others, eta, nuisance)
        rows = likelihood.rows(eta + times(others, nuisance))

        # r_i = s_iψ − A_ψλ A_λλ⁻¹ s_iλ
        curved = others.mT * rows.curvature[:, None]
        target = target - combine(others, solve_positive(curved @ others, curved @ target))
        residuals = np.where(np.isnan(rows.loss), np.nan, rows.score)
        if nuisance.size:
            # Once a mean has grown this much, its rounding error would steer the refit.
            growth = rows.information.max(axis=1) / pick(self.most_information, samples)
            residuals[growth > 1 / NEGLIGIBLE] = np.nan
        return Refit(self.units.total(target * residuals[..., None]), nuisance)


def _positive(information: Array) -> Array:
    """A row that is fitted almost perfectly has information that underflows to zero."""
    return np.maximum(information, np.finfo(float).tiny)


def _starting_value(likelihood: Likelihood, Z: Array, offset: Array) -> Array:
    """Regress on outcomes pulled halfway to their mean, or, if that is no use, on the mean."""
    mean = np.broadcast_to(likelihood.y.mean(axis=1, keepdims=True), likelihood.y.shape)
    bold, plain = (
        times(Z.mT, likelihood.family.predictor(guess) - offset)
        for guess in ((likelihood.y + mean) / 2, mean)
    )
    usable = np.isfinite(likelihood.rows(offset + times(Z, bold)).loss.sum(axis=1))
    return np.where(usable[:, None], bold, plain)
