"""The covariances behind the Wald methods, and their degrees of freedom.

A covariance is returned as a factor M with cov(δ) = M′M. For the sandwich V(Σ s_i s_i′)V′, the
rows of M are just the V s_i. A method may multiply the whole by a number.
"""

import numpy as np

from ._linalg import NEGLIGIBLE, Array, combine, squared_length, times
from ._model import Model, Terms
from ._regression import Regression


def _with_likelihood(model: Model) -> Regression:
    if not isinstance(model, Regression):
        raise ValueError(
            "The methods 'model', 'bell-mccaffrey' and 'kauermann-carroll' do not apply to a bare "
            "score function: they need a working variance. Use 'HC2', 'HC3' or 'fay-graubard'."
        )
    return model


def inverse_information(model: Model, terms: Terms) -> Array:
    """Right only if the working model is. In the working coordinates it is the identity."""
    model = _with_likelihood(model)
    if model.weighted and model.family.name != "gaussian":
        raise ValueError(
            f"The method 'model' does not apply to a weighted {model.family.name} fit: sampling "
            "weights have no likelihood. Use a sandwich or the pivot."
        )
    return np.eye(len(terms))[None]


def dispersion(model: Model) -> Array:
    return _with_likelihood(model).dispersion


def hc0(model: Model, terms: Terms) -> Array:
    return model.influence(terms)


def hc1_multiplier(model: Model) -> float:
    """n/(n − p), which is what the cluster formula gives when each row is a cluster."""
    n, G, p = model.units.rows, len(model.units), model.parameters
    return G / (G - 1) * (n - 1) / (n - p)


def hc2(model: Model, terms: Terms) -> Array:
    return model.influence(terms, power=1 / 2)


def hc3(model: Model, terms: Terms) -> Array:
    return model.influence(terms, power=1)


def bell_mccaffrey_df(model: Model, term: int) -> Array:
    """Satterthwaite's ν = (tr S)² / ΣS², where the HC2 variance is the form e′Se."""
    model = _with_likelihood(model)
    g = model.loadings((term,))[..., 0]
    diagonal = model.units.total(g * g)
    # Off the diagonal S_ik = −b_i′b_k, so the n × n matrix is never needed.
    b = model.units.total(model.Q * model.leverage.inflate(g, 1 / 2)[..., None])
    return diagonal.sum(axis=1) ** 2 / (squared_length(diagonal) + _off_diagonal_squares(b))


def _off_diagonal_squares(b: Array) -> Array:
    """Σ (b_i′b_k)² over i ≠ k."""
    # A leverage near 1 makes b_i huge. At most p units can be like that, and they are summed
    # directly, because subtracting their diagonal terms afterwards would cancel every digit.
    count = min(b.shape[1:])
    largest = np.argpartition(-squared_length(b), count - 1, axis=1)[:, :count, None]
    top, rest = np.take_along_axis(b, largest, axis=1), b.copy()
    np.put_along_axis(rest, largest, 0, axis=1)
    among_top = ((top @ top.mT * (1 - np.eye(count))) ** 2).sum(axis=(1, 2))
    between = ((rest @ top.mT) ** 2).sum(axis=(1, 2))
    among_rest = ((rest.mT @ rest) ** 2).sum(axis=(1, 2)) - squared_length(squared_length(rest))
    return among_top + 2 * between + among_rest


def _fay_graubard_weights(model: Model) -> Array:
    """The diagonal of each H_i, which is defined on the original coefficients."""
    diagonal = np.empty((len(model.estimate), len(model.units), model.parameters))
    V = (model.V @ model.R_inverse.mT)[:, None]
    for units, omega in model.derivatives():
        diagonal[:, units] = (model.R[:, None] * (omega @ V)).sum(axis=-2)
    return (1 - np.minimum(0.75, diagonal)) ** -0.5


def _weighted_scores(model: Model, H: Array) -> Array:
    return (H * (model.scores @ model.R)) @ model.R_inverse


def fay_graubard(model: Model, terms: Terms) -> Array:
    scores = _weighted_scores(model, _fay_graubard_weights(model))
    return combine(scores, model.V.mT @ model.contrast(terms).axes)


def fay_graubard_df(model: Model, term: int) -> Array:
    """Their δ5: Satterthwaite's rule, with each unit given a share w_i of the meat Ψ."""
    H, c = _fay_graubard_weights(model), model.contrast((term,)).axes
    scores = _weighted_scores(model, H)
    scores /= np.sqrt(squared_length(scores).sum(axis=1))[:, None, None]  # ν is free of scale
    psi = scores.mT @ scores
    a = (H * (model.R_inverse @ model.V.mT @ c).mT) @ model.R.mT
    b, w = np.empty_like(a), np.empty(a.shape[:2])
    bread = model.bread[:, None] * (1 + NEGLIGIBLE)  # so that leverage 1 gives the limit
    for units, omega in model.derivatives():
        b[:, units] = times(omega.mT, a[:, units]) @ model.V
        pull = np.linalg.solve(bread - omega, omega @ (model.V @ c)[:, None])
        if (np.einsum("suij,sji->su", omega, model.V) > 0.9999).any():  # there the nudge shows
            pull += NEGLIGIBLE * np.linalg.solve(bread - omega, bread @ pull)
        w[:, units] = (pull[..., 0] @ c)[..., 0]

    # S = diag(d) + U W′
    Pa = (w / w.sum(axis=1, keepdims=True))[..., None] * (a @ psi)
    U, W = np.concatenate([Pa, b], axis=-1), np.concatenate([-b, b @ psi - Pa], axis=-1)
    d, low_rank = np.vecdot(a, Pa), np.vecdot(U, W)
    squares = np.vecdot(d, d + 2 * low_rank) + ((U.mT @ U) * (W.mT @ W)).sum(axis=(1, 2))
    return np.fmax(1, (d + low_rank).sum(axis=1) ** 2 / squares)
