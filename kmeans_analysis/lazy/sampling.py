"""The rows on which `choose_k` judges partitioned data."""

from typing import Any

import numpy as np
import pandas as pd

from ..features import Columns
from ..rng import RRandom
from ..rows import MemoryRows, prepare_rows
from ..trace import Labeller
from .rows import prepare_lazy_rows

JUDGED_ROWS = 30_000


def rows_to_judge(
    data: Any, columns: Columns, scale: bool, missing: str, largest_k: int, seed: int
) -> tuple[MemoryRows, int]:
    """A sample drawn by rough clusters, so that small ones are in it; and the count of all rows."""
    rows = prepare_lazy_rows(data, columns, scale, missing)
    k = len(rows.distinct(largest_k))
    rough = Labeller(rows.runner().start("greedy", k, RRandom(seed)), np.arange(k))
    sample, space = rows.sample(rough, JUDGED_ROWS, seed), rows.space
    table = pd.DataFrame(space.to_user(sample.x), sample.index, pd.Index(space.names))
    return prepare_rows(table, None, scale, missing), space.count
