"""Rows to cluster, with what every run on them shares."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import BLOCK_CELLS, Floats, Ints, Singles, blocks, quick_order
from .kernels import choose_kernels
from .sums import Tally, grid_rounder, largest_magnitudes
from .threads import in_parallel


@dataclass(frozen=True, eq=False)
class Cloud:
    """A sample gives each row a whole-number weight: the rows that it stands for."""

    x: Floats
    weights: Floats | None = None
    shared_rounder: Floats | None = None  # for a partition: that of all the rows

    @cached_property
    def rounder(self) -> Floats:
        if self.shared_rounder is not None:
            return self.shared_rounder
        count = len(self.x) if self.weights is None else self.weights.sum()
        return grid_rounder(largest_magnitudes(self.x), count)

    @cached_property
    def origin(self) -> Floats:
        """A median, so that a few far-off rows cost the others no digits in the sketch."""
        some = self.x[:: len(self.x) // 256 + 1]
        return np.sort(some, axis=0)[len(some) // 2]

    @cached_property
    def sketch(self) -> Singles:
        """Each row less the origin in float32, followed by its squared length and by 1."""
        n, p = self.x.shape
        sketch, origin = np.empty((n, p + 2), np.float32), self.origin

        def fill(rows: slice) -> None:
            with np.errstate(over="ignore"):
                centred = np.subtract(self.x[rows].T, origin[:, None], order=quick_order(self.x))
                sketch[rows, :p] = centred.T
                sketch[rows, p] = np.einsum("ij,ij->j", centred, centred)
                sketch[rows, p + 1] = 1

        in_parallel(fill, blocks(n, p))
        return sketch

    def weigh(self, values: Floats) -> Floats:
        return values if self.weights is None else values * self.weights

    def tally(self, labels: Ints, k: int) -> Tally:
        return Tally(self.sums(np.arange(len(self.x)), labels[None], k)[0], changed=True)

    def sums(self, rows: Ints, labelings: Ints, k: int) -> Floats:
        """The sums of `rows` by cluster, under each of their labelings."""
        n, p = self.x.shape
        kernels, rounder = choose_kernels(n * p * k), self.rounder

        def add_up(part: slice) -> Floats:
            some = rows[part]
            weights = np.ones(len(some)) if self.weights is None else self.weights[some]
            labels = np.ascontiguousarray(labelings[:, part], np.int32)
            return kernels.cluster_sums(self.x, some, weights, labels, k, rounder)

        parts = blocks(len(rows), p + 2, max(BLOCK_CELLS, 64 * k * p))
        if len(parts) == 1:
            return add_up(parts[0])
        return sum(in_parallel(add_up, parts), np.zeros((len(labelings), k, 2 * p + 1)))
