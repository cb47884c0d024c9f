"""What the library's tests share."""

from pathlib import Path

import pandas as pd
import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=15,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture
def sample():
    """Forty simulated rows, with outcomes for each family, weights, an offset and ten sites."""
    return pd.read_csv(Path(__file__).parent / "reference" / "sample.csv")
