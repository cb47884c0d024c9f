"""Make a fit from a formula, or from a score function."""

import copy
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import _columns as columns
from ._design import Design, Sample, build_design, callers_functions
from ._diagnose import why_no_estimate
from ._equation import Equation
from ._errors import listing
from ._families import Family
from ._fit import Fit
from ._linalg import Array
from ._methods import as_list
from ._region import finite_values
from ._regression import Regression, regression

Score = Callable[[Array, Any], ArrayLike]


def fit(
    formula: str,
    data: pd.DataFrame,
    family: str = "gaussian",
    *,
    link: str | None = None,
    clusters: str | ArrayLike | None = None,
    weights: str | ArrayLike | None = None,
    offset: str | ArrayLike | None = None,
) -> Fit:
    """Fit a working regression model, without assuming that it is true.

    Rows with a missing value in a column that is used are dropped, and counted in the summary.

    Parameters
    ----------
    formula : str
        Such as ``"y ~ x * group + np.log(z)"``, in formulaic's syntax. It may call your own
        functions. The intercept is called ``"Intercept"``.
    data : DataFrame
        Holds every variable in the formula.
    family : {"gaussian", "poisson", "binomial"}
        The working distribution. A binomial outcome is 0/1, True/False or a proportion.
    link : str, optional
        By default identity, log and logit, by family. Gaussian also takes ``"log"``, Poisson
        ``"identity"``, and binomial ``"probit"``, ``"cloglog"``, ``"log"`` and ``"identity"``.
    clusters : str or array, optional
        Labels of the independent units. Scores are summed within each.
    weights : str or array, optional
        Sampling weights, which multiply the scores. Rows of weight zero are dropped.
    offset : str or array, optional
        Added to the linear predictor, such as the log of the exposure.

    Examples
    --------
    >>> import pivotlib as pv
    >>> fit = pv.fit("y ~ 1", {"y": [1, 2, 3, 4, 10]})
    >>> fit.interval("Intercept")
    [-1.758, 9.758]
    """
    working = Family.named(family, link)
    extras = {"clusters": clusters, "weights": weights, "offset": offset}
    design = build_design(formula, data, working, extras, callers_functions())
    return fit_design(design, working, formula)


def fit_design(design: Design, family: Family, title: str) -> Fit:
    model = stack_of(design, family, samples=1)
    if np.isnan(model.estimate).any():
        raise why_no_estimate(design, family)
    return Fit(model, design.terms, design.sample, f"{title} ({family.name}, {family.link} link)")


def stack_of(design: Design, family: Family, samples: int) -> Regression:
    """Fit a design whose rows are some samples of one shape, laid end to end."""
    X = design.X.reshape(samples, -1, design.X.shape[1])
    weights, offset = (
        None if values is None else values.reshape(samples, -1)
        for values in (design.weights, design.offset)
    )
    units = design.sample.units.first_of(samples)
    return regression(X, design.y.reshape(samples, -1), family, weights, offset, units)


def fit_score(
    score: Score,
    data: Any,
    start: ArrayLike,
    *,
    names: Sequence[str] | None = None,
    clusters: str | ArrayLike | None = None,
) -> Fit:
    """Solve any estimating equation Σ s_i(θ) = 0, given only its score.

    Parameters
    ----------
    score : callable
        ``score(theta, data)`` returns an array (rows, parameters), or (rows,) for one parameter.
        It must be smooth in ``theta``. Column j is the equation that determines ``theta[j]``:
        it is the one set aside while that parameter is held fixed.
    data : anything
        Passed to ``score`` as it is, except that rows with no cluster id are dropped from a
        DataFrame. Drop other missing values yourself.
    start : array
        A starting value for each parameter.
    names : list of str, optional
        By default ``"theta0"``, ``"theta1"`` and so on.
    clusters : str or array, optional
        Labels of the independent units.

    Examples
    --------
    >>> import numpy as np, pivotlib as pv
    >>> y = np.array([1.0, 2, 3, 4, 10])
    >>> def score(theta, y):
    ...     return y - theta[0]
    >>> fit = pv.fit_score(score, y, start=[0.0], names=["mean"])
    >>> fit.interval("mean")
    [-1.758, 9.758]
    """
    model, terms, sample = solve_score(score, data, start, names, clusters)
    return Fit(model, terms, sample, "Estimating equation")


def score_names(names: Sequence[str] | None, count: int) -> list[str]:
    if names is None:
        return [f"theta{j}" for j in range(count)]
    names = [str(name) for name in as_list(names)]
    if len(names) != count or len(set(names)) != count:
        raise ValueError(f"names must be {count} different names, one for each value in start.")
    return names


def solve_score(
    score: Score, data: Any, start: ArrayLike, names: Sequence[str] | None, clusters: Any
) -> tuple[Equation, list[str], Sample]:
    theta = np.atleast_1d(finite_values(start, "start"))
    if theta.ndim != 1:
        raise ValueError(f"start must be a list of finite numbers, one a parameter; got {start!r}.")
    terms = score_names(names, len(theta))
    ids, dropped = None, 0
    if isinstance(data, pd.DataFrame):
        if clusters is not None:
            ids = columns.column_or_array(data, clusters, "clusters", len(data))
            known = ~columns.is_missing(ids)
            data, ids, dropped = data[known], ids[known], int((~known).sum())
        data = data.copy()  # later edits to the reader's table must not change this fit
    else:
        data = copy.deepcopy(data)

    by_row = partial(_by_row, score, data)
    first = _first_scores(by_row, theta)
    index = data.index if isinstance(data, pd.DataFrame) else pd.RangeIndex(len(first))
    if len(first) != len(index):
        raise ValueError(
            f"score must return one row for each of the {len(index):,} rows of data, not their "
            f"sum; it returned shape {first.shape}."
        )
    keep = np.ones(len(index), dtype=bool)
    if clusters is not None and ids is None:
        ids = columns.column_or_array(data, clusters, "clusters", len(index))
        keep = ~columns.is_missing(ids)
    bad = keep & ~np.isfinite(first).all(axis=1)
    if bad.any():
        raise ValueError(
            f"score returned NaN or infinity at start, in rows {listing(index[bad].tolist())}. "
            "Drop rows with missing values, or start where the score is defined."
        )
    sample = Sample.of(index, keep, ids, {"a missing cluster id": dropped + int((~keep).sum())})
    sample.require_more_rows_than(len(theta))
    return Equation(partial(_by_unit, by_row, sample), theta, sample.units), terms, sample


def _by_row(score: Score, data: Any, theta: Array) -> Array:
    found: Any = score(theta.copy(), data)
    labelled = all(isinstance(it, pd.Series | pd.DataFrame) for it in (found, data))
    if labelled and not found.index.equals(data.index) and set(found.index) == set(data.index):
        raise ValueError("score must return the rows in the order that data has them.")
    if np.iscomplexobj(found):
        raise ValueError("score must return real numbers, not complex ones.")
    if np.ma.isMaskedArray(found):
        found = np.ma.filled(found.astype(float), np.nan)
    found = np.asarray(found, dtype=float)
    table = found[:, None] if found.ndim == 1 else found
    if table.ndim != 2 or table.shape[1] != len(theta):
        raise ValueError(
            f"start has {len(theta)} values, so score must return shape (rows, {len(theta)}), "
            f"one column for each; it returned shape {found.shape}."
        )
    return table


def _by_unit(by_row: Callable[[Array], Array], sample: Sample, theta: Array) -> Array:
    try:
        return sample.units.total(by_row(theta)[None, sample.positions])[0]
    except (ArithmeticError, ValueError):  # math.log and its kin raise where NumPy gives NaN
        return np.full((len(sample.units), len(theta)), np.nan)


@np.errstate(all="ignore")
def _first_scores(by_row: Callable[[Array], Array], start: Array) -> Array:
    try:
        return by_row(start)
    except IndexError as error:
        raise ValueError(
            f"score failed with start of shape {start.shape}: {error}. Give one starting value "
            "for each parameter."
        ) from error
