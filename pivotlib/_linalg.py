"""Linear algebra on stacks of matrices.

NumPy's solvers reject a whole stack when one matrix is singular. A simulation must go on, so
here a singular matrix gives NaN for its own sample and leaves the others alone.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

# Rounding leaves about 1e-16, so a ratio this small has at most four true digits.
NEGLIGIBLE = 1e-12


def times(matrix: Array, vector: Array) -> Array:
    """Each matrix of a stack times its own vector."""
    return (matrix @ vector[..., None])[..., 0]


def combine(columns: Array, coefficients: Array) -> Array:
    """``columns @ coefficients``, stored column by column, which makes sums over rows fast."""
    return (coefficients.mT @ columns.mT).mT


def squared_length(vectors: Array, axis: int = -1) -> Array:
    """Sum of squares along one axis."""
    return np.vecdot(vectors, vectors, axis=axis)


def solve_positive(A: Array, B: Array) -> Array:
    """Solve ``A X = B`` for symmetric ``A``; NaN where ``A`` is not positive definite."""
    size = A.shape[-1]
    # With the samples on the last axis, each step of the elimination is one long vector operation.
    system = np.concatenate([A, B], axis=-1).transpose(1, 2, 0).copy()
    for j in range(size):
        lead = system[j, j]
        row = system[j, j:] / np.where(lead > NEGLIGIBLE * np.abs(A[:, j, j]), lead, np.nan)
        system[:, j:] -= system[:, j, None] * row
        system[j, j:] = row
    return system[:, size:].transpose(2, 0, 1)


def column_basis(matrix: Array, rows: int | None = None) -> Array:
    """Orthonormal columns with the same span; a column that adds nothing becomes zero.

    Given ``rows``, only that many are made orthonormal, and the rest undergo the same changes.
    """
    columns = np.moveaxis(matrix, -1, 0).copy()
    floors = NEGLIGIBLE**2 * squared_length(columns[..., :rows])
    for j, column in enumerate(columns):
        for earlier in columns[:j]:
            column -= np.vecdot(earlier[:, :rows], column[:, :rows])[..., None] * earlier
        size = squared_length(column[:, :rows])
        scale = np.where(size > floors[j], size**-0.5, 0)
        column *= np.where(np.isfinite(size), scale, np.nan)[..., None]
    return np.moveaxis(columns, 0, -1)


def has_intercept(X: Array) -> bool:
    """Whether the first column is all ones."""
    return bool((X[..., 0] == 1).all())


def orthonormalise(X: Array, weights: Array | None) -> tuple[Array, Array, Array]:
    """Factor ``X = Z R`` with ``Z' W Z = I``. Returns Z, R and R⁻¹, NaN if X is collinear."""
    # Subtracting the first row is exact for years and timestamps, so their digits survive.
    origin = np.zeros_like(X[:, :1])
    if has_intercept(X):
        origin[..., 1:] = X[:, :1, 1:]
    shifted = X - origin
    weighted = shifted if weights is None else shifted * np.sqrt(weights)[..., None]
    R = np.linalg.qr(weighted, mode="r")
    R *= np.sign(np.diagonal(R, axis1=1, axis2=2))[..., None]
    R[(np.diagonal(R, axis1=1, axis2=2) == 0).any(axis=1)] = np.nan
    inverse = np.linalg.inv(R)
    Z = combine(shifted, inverse)
    R[:, :1] += R[:, :1, :1] * origin
    inverse[:, :1] -= origin @ inverse

    inflation = squared_length(R, axis=1) * squared_length(inverse)
    collinear = ~(inflation.max(axis=1) < NEGLIGIBLE**-2)
    Z[collinear] = R[collinear] = inverse[collinear] = np.nan
    return Z, R, inverse
