"""The choice between the NumPy and the compiled kernels. Both modules offer three functions.

``review_labels(sketch, centred, drift, labels, expiry) -> rows, proposed``
    Looks again at each row whose `expiry` its cluster's `drift` has reached. It estimates the
    distances to the centroids (`centred`, less the origin) from `Cloud.sketch`, with a bound on
    the error, renews `expiry`, and returns the rows that have a new nearest centroid. Where the
    error could hide the winner it proposes DOUBTFUL, and the caller decides exactly. So the
    choice of kernels never changes a label.

``cluster_sums(x, rows, weights, labelings, k, rounder) -> sums``
    For each labeling of `rows`, the split sums that `sums.py` describes, added in row order.

``distance_sums(queries, x, edges) -> sums``
    Each query's summed distance to the rows ``x[edges[c]:edges[c + 1]]`` of each cluster c.
"""

import sys
from functools import cache
from importlib import import_module
from types import ModuleType

from . import numpy_kernels

# Rows x features x clusters from which a fit wins back the time that numba takes to load.
WORTH_LOADING = 10_000_000
_COMPILED = f"{__package__}.compiled_kernels"


def choose_kernels(work: float) -> ModuleType:
    """For labels and sums, which both give alike: the compiled kernels serve once loaded."""
    return kernels_worth_loading(WORTH_LOADING if _COMPILED in sys.modules else work)


def kernels_worth_loading(work: float) -> ModuleType:
    """For distance sums, whose last digit differs: what ran before must not decide."""
    return (work >= WORTH_LOADING and _load_compiled()) or numpy_kernels


@cache
def _load_compiled() -> ModuleType | None:
    try:
        return import_module(_COMPILED)
    except ImportError:
        return None
