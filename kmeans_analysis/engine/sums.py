"""Cluster sums that do not depend on the order of their terms.

Each value is split in two: a coarse part on a grid so wide that any sum of such parts is exact,
and the tiny rest. So a pass can add and subtract only the rows that moved without drifting,
and partitions can be added up in any grouping.
"""

from dataclasses import dataclass

import numpy as np

from .arrays import Floats, blocks, quick_order


@dataclass(frozen=True)
class Tally:
    """What one assignment of the rows comes to."""

    sums: Floats  # a row per cluster: the coarse sums, the fine sums, the count
    changed: bool

    @property
    def counts(self) -> Floats:
        return self.sums[:, -1]

    def means(self) -> Floats:
        p = self.sums.shape[1] // 2
        return (self.sums[:, :p] + self.sums[:, p:-1]) / self.sums[:, -1:]


def grid_rounder(largest: Floats, count: float) -> Floats:
    """Per column, the number that rounds a value to the grid when added and taken away."""
    return np.ldexp(3.0, np.frexp(largest * count)[1] + 1)


def largest_magnitudes(x: Floats) -> Floats:
    parts = [np.abs(x[rows].T, order=quick_order(x)).max(axis=1) for rows in blocks(*x.shape)]
    return np.max([np.zeros(x.shape[1]), *parts], axis=0)
