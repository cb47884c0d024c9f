"""Files that the chapters read."""

import io
import json
from pathlib import Path
from typing import Any

import pandas as pd

from pivotlib import datasets

BENCHMARK = Path(__file__).with_name("benchmark.json")


def benchmark() -> dict[str, Any]:
    """What `make bench` last measured."""
    return json.loads(BENCHMARK.read_text())


def cdc_table(name: str, columns: list[str]) -> pd.DataFrame:
    """Some columns of one CDC file, by respondent. ``nhanes_2011`` must have fetched it."""
    path = datasets._find(datasets._folder(), name)
    return datasets._columns(path, {column: column for column in columns})


def example_csv() -> io.StringIO:
    """A small CSV file to practise on."""
    return io.StringIO(datasets.nhanes_2017().head(60).to_csv(index=False))
