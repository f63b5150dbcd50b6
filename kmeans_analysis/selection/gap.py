"""The gap statistic of Tibshirani, Walther and Hastie (2001), with squared distances."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from ..engine.axes import principal_axes
from ..engine.cloud import Cloud
from ..engine.hartigan import settle
from ..engine.kernels import choose_kernels
from ..engine.points import ArrayPoints
from ..engine.seeding import greedy_plus_plus
from ..result import KMeansResult
from ..rng import RRandom
from .criteria import log_withinss

REFERENCE_ROWS = 2_000
REFERENCE_PASSES = 100
MOST_STARTS = 5


def gap_statistic(
    fits: Mapping[int, KMeansResult], references: int, rng: RRandom, advance: Callable[[], object]
) -> pd.DataFrame:
    """By k: `gap` and `gap_se`, against uniform data in a box on the principal axes."""
    finest = fits[max(fits)]
    x, n = finest.sample(max(REFERENCE_ROWS, 20 * finest.k)).x, finest.rows.space.count
    gaps = pd.DataFrame(np.nan, list(fits), ["gap", "gap_se"])
    ks = [k for k in fits if k < len(x)]
    if not (finest.totss and ks):
        return gaps
    sides = np.ptp(principal_axes(x).project(x), axis=0)
    choose_kernels(references * sum(ks) * x.size / 10)  # many small fits can be worth a load too
    logs = []
    for _ in range(references):
        noise = Cloud(rng.runif(len(x) * len(sides)).reshape(len(x), -1) * sides)
        logs.append(np.log([_lowest_cost(noise, k, rng) for k in ks]))
        advance()
    # A sum of squares grows with its degrees of freedom, which carries the sample to all rows.
    expected = np.mean(logs, axis=0) + np.log((n - 1) / (len(x) - 1))
    gaps.loc[ks, "gap"] = expected - [log_withinss(fits[k]) for k in ks]
    gaps.loc[ks, "gap_se"] = np.std(logs, axis=0, ddof=1) * np.sqrt(1 + 1 / references)
    return gaps


def first_se_max(gaps: pd.Series, errors: pd.Series) -> int | None:
    """R's "firstSEmax": the least k within one standard error of the first local maximum."""
    gaps = gaps.dropna()
    if gaps.empty:
        return None
    peak = (gaps >= gaps.shift(-1, fill_value=-np.inf)).idxmax()
    return int((gaps >= gaps[peak] - errors[peak]).idxmax())


def _lowest_cost(cloud: Cloud, k: int, rng: RRandom) -> float:
    # On few rows a single run is often far from the best, which would inflate the gap.
    tries = int(np.clip(REFERENCE_ROWS // len(cloud.x), 1, MOST_STARTS))
    starts = (greedy_plus_plus(cloud, k, rng) for _ in range(tries))
    return min(settle(ArrayPoints(cloud, k), start, REFERENCE_PASSES).cost for start in starts)
