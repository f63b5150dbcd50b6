"""Partitioned rows' answer to the Lloyd loop's question."""

from typing import Any

import numpy as np

from ..engine.arrays import Floats
from ..engine.cloud import Cloud
from ..engine.lloyd import Refills, farthest_row
from ..engine.points import assign
from ..engine.sums import Tally
from .partitions import on_each


class PartitionedPoints:
    """Partitions keep no state between passes, so Dask may run any of them again, anywhere."""

    def __init__(self, matrices: list[Any], rounder: Floats) -> None:
        self._matrices, self._rounder = matrices, rounder
        self._sums: Floats | None = None

    def tally(self, centroids: Floats, refills: Refills = ()) -> Tally:
        parts = on_each(cluster_sums, self._matrices, centroids, refills, self._rounder)
        before, self._sums = self._sums, np.sum(parts, axis=0)
        # Equal sums give an equal sum of squares, which a change of label would have lowered.
        return Tally(self._sums, changed=before is None or not np.array_equal(before, self._sums))

    def farthest(self, centroids: Floats, refills: Refills) -> Floats:
        found = on_each(find_farthest, self._matrices, centroids, refills)
        return max(filter(None, found), key=lambda pair: pair[0])[1]


def cluster_sums(x: Floats, centroids: Floats, refills: Refills, rounder: Floats) -> Floats:
    return (
        Cloud(x, shared_rounder=rounder).tally(assign(x, centroids, refills), len(centroids)).sums
    )


def find_farthest(x: Floats, centroids: Floats, refills: Refills) -> tuple[float, Floats] | None:
    return farthest_row(x, centroids, assign(x, centroids), refills) if len(x) else None
