"""Maximum likelihood for a stack of generalised linear models, by damped Newton steps."""

from dataclasses import dataclass

import numpy as np

from ._families import Family, Rows
from ._linalg import NEGLIGIBLE, Array, solve_positive, times

MOST_STEPS = 60
MOST_HALVINGS = 30
# Newton's method doubles its digits, so a last step this small leaves only rounding error.
LAST_STEP = 1e-8


def pick(array: Array, samples: Array) -> Array:
    """Some samples of a stack. A stack of one serves every sample without being copied."""
    return array if len(array) == 1 else array[samples]


@dataclass(frozen=True)
class Likelihood:
    """The outcomes of a stack of samples, with the working model for them."""

    family: Family
    y: Array
    weights: Array | None

    def of(self, samples: Array) -> "Likelihood":
        weights = None if self.weights is None else pick(self.weights, samples)
        return Likelihood(self.family, pick(self.y, samples), weights)

    def rows(self, eta: Array) -> Rows:
        return self.family.rows(self.y, eta, self.weights)


def maximise(likelihood: Likelihood, Z: Array, offset: Array, start: Array) -> Array:
    """The best γ in η = offset + Zγ for each sample; NaN where none is found."""
    found = np.full_like(start, np.nan)
    active, gamma = np.arange(len(start)), start
    eta = offset + times(Z, gamma)
    rows = likelihood.rows(eta)
    for _ in range(MOST_STEPS):
        step = _newton_step(Z, rows)
        move = times(Z, step)
        # Judged on η, not on the loss: under separation the loss settles while η runs away.
        scale = np.abs(eta).max(axis=1) if likelihood.family.link == "identity" else 1.0
        size = np.abs(move).max(axis=1) / scale
        usable = np.isfinite(rows.loss.sum(axis=1))
        done = usable & (size <= LAST_STEP)
        found[active[done]] = (gamma + step)[done]

        going = np.flatnonzero(usable & (size > LAST_STEP))
        if not going.size:
            break
        active, likelihood, Z = active[going], likelihood.of(going), pick(Z, going)
        share, rows = _damp(likelihood, eta[going], move[going], rows.loss[going].sum(axis=1))
        gamma, eta = gamma[going] + share * step[going], eta[going] + share * move[going]
    return found


def _newton_step(Z: Array, rows: Rows) -> Array:
    gradient = times(Z.mT, rows.score)[..., None]
    step = solve_positive(Z.mT * rows.curvature[:, None] @ Z, gradient)
    if rows.curvature is not rows.information and np.isnan(step).any():
        # Away from the maximum the curvature may point the wrong way; its expectation never does.
        scoring = solve_positive(Z.mT * rows.information[:, None] @ Z, gradient)
        step = np.where(np.isnan(step), scoring, step)
    return step[..., 0]


def _damp(likelihood: Likelihood, eta: Array, move: Array, loss: Array) -> tuple[Array, Rows]:
    """Halve each sample's step until its loss does not rise."""
    # A loss of nearly zero is all rounding, and must not be read as a rise.
    ceiling = loss + NEGLIGIBLE * (np.abs(loss) + np.abs(likelihood.y).sum(axis=1))
    share = np.ones((len(eta), 1))
    rows = likelihood.rows(eta + move)
    worse = np.flatnonzero(~(rows.loss.sum(axis=1) <= ceiling))
    if not worse.size:
        return share, rows
    for _ in range(MOST_HALVINGS):
        share[worse] /= 2
        trial = likelihood.of(worse).rows(eta[worse] + share[worse] * move[worse])
        worse = worse[~(trial.loss.sum(axis=1) <= ceiling[worse])]
        if not worse.size:
            break
    share[worse] = np.nan
    return share, likelihood.rows(eta + share * move)
