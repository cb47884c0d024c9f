"""Tables in full, at a stated precision, so that a stored one does not depend on pandas."""

from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from typing import Any

import pandas as pd

Formats = str | Mapping[Any, str]


@dataclass(frozen=True, repr=False)
class Table:
    cells: list[list[str]]  # the first row and the first column are headings

    def __repr__(self) -> str:
        widths = [max(map(len, column)) for column in zip(*self.cells, strict=True)]
        return "\n".join("  ".join(map(str.rjust, row, widths)) for row in self.cells)

    def _repr_html_(self) -> str:
        head, *body = [[escape(cell) for cell in row] for row in self.cells]
        heading = "".join(f"<th>{cell}</th>" for cell in head)
        rows = "".join(
            f"<tr><th>{name}</th>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>\n"
            for name, *row in body
        )
        return f'<table class="dataframe"><thead><tr>{heading}</tr></thead>\n{rows}</table>'


def write(value: Any, spec: str) -> str:
    if isinstance(value, str):
        return value
    if pd.isna(value):
        return "–"
    return format(value, "z" + spec).replace("inf%", "∞").replace("inf", "∞").replace("-", "−")


def table(frame: pd.DataFrame | pd.Series, formats: Formats = ".3f", corner: str = "") -> Table:
    """``formats`` is one format, or one for each column."""
    frame = pd.DataFrame(frame)
    specs = [formats if isinstance(formats, str) else formats[name] for name in frame.columns]
    rows = [[str(name), *map(write, row, specs)] for name, *row in frame.itertuples()]
    return Table([[corner or str(frame.index.name or ""), *map(str, frame.columns)], *rows])


def by_method(results: pd.DataFrame, value: str = "coverage", across: str = "n") -> pd.DataFrame:
    """One column of a coverage table, with a row for each method, in the order given."""
    wide = results.pivot(index="method", columns=across, values=value)
    return wide.loc[results.method.unique(), results[across].unique()]
