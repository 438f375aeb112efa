import os
from pathlib import Path

import pandas as pd
import pytest

from cases import rows_of


@pytest.fixture
def panel():
    """Twelve units over ten years, of which two are treated from 2006."""
    return pd.DataFrame(rows_of(12, 10, lambda i, t: i < 2 and t >= 6))


@pytest.fixture
def prop99():
    path = Path(os.environ.get("CETERIS_REFERENCE_DIR", Path(__file__).parents[3] / "shared"), "data", "prop99.csv")
    if not path.exists() and os.environ.get("CI") != "true":
        pytest.skip("The reference data are not there.")
    return path
