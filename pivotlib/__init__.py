"""Confidence intervals under a wrong model: the sandwich, its corrections, and the pivot.

The pivot is the method of Harmon and Hoff (2015). To read the library, start with ``_pivot.py``.
"""

from . import datasets, plots, studies
from ._coverage import coverage
from ._errors import PivotWarning, UndefinedError
from ._fit import Fit
from ._fitting import fit, fit_score
from ._region import Region
from ._sets import ConfidenceSet
from ._statsmodels import from_statsmodels

__all__ = [
    "ConfidenceSet",
    "Fit",
    "PivotWarning",
    "Region",
    "UndefinedError",
    "coverage",
    "datasets",
    "fit",
    "fit_score",
    "from_statsmodels",
    "plots",
    "studies",
]
