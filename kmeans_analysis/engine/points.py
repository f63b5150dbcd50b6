"""Rows in memory, and their answer to the Lloyd loop's question."""

import numpy as np

from . import numpy_kernels
from .arrays import Floats, Ints, rows_equal_to
from .cloud import Cloud
from .distances import nearest, squared_distances
from .kernels import choose_kernels
from .lloyd import Refills, farthest_row
from .sums import Tally
from .threads import even_tasks, in_parallel

# Below this many rows x clusters x (features + 2), measuring every distance beats bookkeeping.
_FEW_DISTANCES = 200_000
_TASK_WORK = 2**27
_TASK_ROWS = 2**18


class ArrayPoints:
    """The labels of one run, kept up to date with as few distances as possible.

    A row whose centroid leads the runner-up by some distance cannot change cluster until the
    centroids have moved that far (Hamerly 2010). `drift` is each cluster's running total of such
    movement, and `expiry` the total at which a row needs another look.
    """

    def __init__(self, cloud: Cloud, k: int) -> None:
        n, p = cloud.x.shape
        self.cloud = cloud
        self.labels: Ints = np.zeros(n, np.int32)
        self._k = k
        self._kernels = choose_kernels(n * p * k)
        few = self._kernels is numpy_kernels and n * k * (p + 2) < _FEW_DISTANCES
        self._review = self._review_all if few else self._review_expired
        self._tasks = even_tasks(n, max(1, min(_TASK_ROWS, _TASK_WORK // (k * p))))
        self._expiry = np.full(n, -np.inf)
        self._drift = np.zeros(k)
        self._centroids: Floats | None = None
        self._sums: Floats | None = None

    def tally(self, centroids: Floats, refills: Refills = ()) -> Tally:
        rows, labels = self._review(centroids)
        changed = len(rows) > 0 or self._sums is None
        self._move(rows, labels)
        for refill in refills:
            rows = rows_equal_to(self.cloud.x, refill.point)
            self.reassign(rows, np.full(len(rows), refill.cluster))
        return Tally(self._current_sums(), changed)

    def farthest(self, centroids: Floats, refills: Refills) -> Floats:
        return farthest_row(self.cloud.x, centroids, self.labels, refills)[1]

    def assign(self, centroids: Floats) -> Ints:
        """Each row's nearest centroid, without the sums."""
        self._move(*self._review(centroids))
        return self.labels

    def reassign(self, rows: Ints, labels: Ints) -> None:
        """Put rows in clusters that need not be their nearest."""
        self._move(rows, labels)
        self._expiry[rows] = -np.inf

    def totals(self) -> Tally:
        return Tally(self._current_sums(), changed=False)

    def close_calls(self, margins: Floats) -> Ints:
        """All rows, and maybe more, whose runner-up is within `margins` of their own centroid."""
        rows = np.flatnonzero(self._expiry - self._drift.take(self.labels) <= margins)
        if self._centroids is None or len(rows) * self._centroids.size < _FEW_DISTANCES:
            return rows
        # Old bounds are loose, and renewing them is far cheaper than exact distances.
        self._expiry[rows] = -np.inf
        self._review_expired(self._centroids)
        return rows[self._expiry[rows] - self._drift.take(self.labels[rows]) <= margins[rows]]

    def _review_all(self, centroids: Floats) -> tuple[Ints, Ints]:
        distances = squared_distances(centroids, self.cloud.x)
        # Argmin is slow, so it is kept for the rows with a rival to their own centroid.
        cells = self.labels * np.intp(len(self.labels)) + np.arange(len(self.labels))
        own = distances.take(cells)
        distances.ravel()[cells] = np.inf
        rows = (distances.min(axis=0) <= own).nonzero()[0]
        distances.ravel()[cells] = own
        labels = distances[:, rows].argmin(axis=0)
        differs = labels != self.labels[rows]
        return rows[differs], labels[differs]

    def _review_expired(self, centroids: Floats) -> tuple[Ints, Ints]:
        self._add_drift(centroids)
        sketch, centred = self.cloud.sketch, centroids - self.cloud.origin

        def review(task: slice) -> tuple[Ints, Ints]:
            x, labels = self.cloud.x[task], self.labels[task]
            rows, proposed = self._kernels.review_labels(
                sketch[task], centred, self._drift, labels, self._expiry[task]
            )
            doubtful = np.flatnonzero(proposed == numpy_kernels.DOUBTFUL)
            if len(doubtful):
                proposed[doubtful] = nearest(x[rows[doubtful]], centroids)
                differs = proposed != labels[rows]
                rows, proposed = rows[differs], proposed[differs]
            return rows + task.start, proposed

        # The NumPy kernel's matrix product has threads of its own, which ours would fight.
        run = map if self._kernels is numpy_kernels else in_parallel
        found = list(run(review, self._tasks))
        if len(found) == 1:
            return found[0]
        return np.concatenate([part[0] for part in found]), np.concatenate([p[1] for p in found])

    def _add_drift(self, centroids: Floats) -> None:
        if self._centroids is not None:
            shifts = centroids - self._centroids
            moves = np.sqrt(np.einsum("ij,ij->i", shifts, shifts))
            # Rounded up, so that no movement is lost in the total.
            self._drift = (self._drift + moves + moves.max()) * (1 + 1e-12)
        self._centroids = centroids

    def _move(self, rows: Ints, labels: Ints) -> None:
        if self._sums is not None and len(rows):
            sides = np.array([labels, self.labels[rows]], np.int32)
            gained, lost = self.cloud.sums(rows, sides, self._k)
            self._sums = self._sums + (gained - lost)
        self.labels[rows] = labels

    def _current_sums(self) -> Floats:
        if self._sums is None:
            self._sums = self.cloud.tally(self.labels, self._k).sums
        return self._sums


def assign(x: Floats, centroids: Floats, refills: Refills = ()) -> Ints:
    """The labels of a pass that began from `centroids`."""
    if not len(x):
        return np.zeros(0, np.int32)
    labels = ArrayPoints(Cloud(x), len(centroids)).assign(centroids)
    for refill in refills:
        labels[rows_equal_to(x, refill.point)] = refill.cluster
    return labels
