"""The table of methods. Each is a statistic and the reference that it is judged against."""

from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any, Protocol

from . import _covariances as cov
from ._errors import unknown
from ._linalg import Array
from ._model import Model, Terms
from ._pivot import Pivot
from ._sets import Sets
from ._signflip import SignFlip
from ._wald import KauermannCarroll, Wald


class Method(Protocol):
    """Statistics are on the squared scale, one for each row of ``values``; NaN is undefined."""

    def statistic(self, model: Model, terms: Terms, values: Array) -> Array: ...

    def pvalue(self, model: Model, terms: Terms, values: Array) -> Array: ...

    def critical(self, model: Model, terms: Terms, level: float) -> Array: ...

    def calibrated(self, model: Model, terms: Terms, values: Array, level: float) -> Array:
        """The statistic, scaled if need be so that one critical value serves every θ."""

    def interval(self, model: Model, term: int, level: float) -> Sets: ...


METHODS: dict[str, Method] = {
    "model": Wald(cov.inverse_information, multiplier=cov.dispersion),
    "HC0": Wald(cov.hc0),
    "HC1": Wald(cov.hc0, multiplier=cov.hc1_multiplier),
    "HC2": Wald(cov.hc2),
    "HC3": Wald(cov.hc3),
    "kauermann-carroll": Wald(cov.hc2, cov.bell_mccaffrey_df, KauermannCarroll),
    "fay-graubard": Wald(cov.fay_graubard, cov.fay_graubard_df),
    "bell-mccaffrey": Wald(cov.hc2, cov.bell_mccaffrey_df),
    "pivot": Pivot(),
    "pivot-signflip": SignFlip(),
}


def method_name(name: str) -> str:
    """A method's name as the table spells it."""
    for known in METHODS:
        if known.lower() == str(name).lower():
            return known
    raise unknown("method", name, METHODS)


def as_list(names: Any) -> list[Any]:
    return list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]


def method_names(names: object) -> list[str]:
    """One name or several, without repeats."""
    listed = as_list(names)
    if not listed:
        raise ValueError(f"methods is empty. Choose from {', '.join(METHODS)}.")
    return list(dict.fromkeys(map(method_name, listed)))


def find_method(name: str, flips: int | None = None, seed: int | None = None) -> Method:
    method = METHODS[method_name(name)]
    if isinstance(method, SignFlip):
        return SignFlip(
            method.flips if flips is None else whole_number("flips", flips, least=1),
            method.seed if seed is None else whole_number("seed", seed, least=0),
        )
    if flips is not None or seed is not None:
        raise ValueError(f"flips and seed apply to 'pivot-signflip' only, not to {name!r}.")
    return method


def whole_number(name: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number, at least {least}; got {value!r}.")
    return int(value)


def check_level(level: object) -> float:
    if not isinstance(level, Real) or not 0 < float(level) < 1:
        raise ValueError(f"level must lie between 0 and 1, such as 0.95; got {level!r}.")
    return float(level)
