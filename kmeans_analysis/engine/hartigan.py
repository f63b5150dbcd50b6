"""Hartigan's moves: a row changes cluster if that pays once both centroids have followed it."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain

import numpy as np

from .arrays import Floats, Ints, blocks
from .distances import own_distances, squared_distances
from .lloyd import Step, lloyd
from .points import ArrayPoints

# A smaller relative gain could be rounding error.
LEAST_GAIN = 1e-11


@dataclass(frozen=True, eq=False)
class Solution:
    """Where a run of passes ended."""

    steps: tuple[Step, ...]  # the last state, after the one before it
    labels: Ints
    distances: Floats
    cost: float

    @property
    def centroids(self) -> Floats:
        return self.steps[-1].centroids

    @property
    def converged(self) -> bool:
        return self.steps[-1].converged


def settle(points: ArrayPoints, centroids: Floats, max_passes: int) -> Solution:
    return measure(points, chain([Step("jump", centroids)], lloyd(points, centroids, max_passes)))


def measure(points: ArrayPoints, steps: Iterable[Step]) -> Solution:
    """Run `steps` to their end, and see where they left `points`."""
    last = tuple(deque(steps, maxlen=2))
    distances = own_distances(points.cloud.x, last[-1].centroids, points.labels)
    return Solution(last, points.labels.copy(), distances, points.cloud.weigh(distances).sum())


def polish(points: ArrayPoints, solution: Solution, max_passes: int) -> Solution:
    """From where `points` stand, alternate single-row moves and passes until neither gains."""
    while solution.converged and _move_single_rows(points, solution):
        moved = settle(points, points.totals().means(), max_passes)
        if moved.cost >= solution.cost:
            break
        solution = moved
    return solution


def _move_single_rows(points: ArrayPoints, solution: Solution) -> bool:
    centroids, counts = solution.centroids.copy(), points.totals().counts.copy()
    moves = {}
    for row, target in _paying_moves(points, solution, counts):
        point, source = points.cloud.x[row], points.labels[row]
        staying, joined = counts[source] - 1, counts[target] + 1
        if not staying:
            continue
        # Earlier moves have shifted the centroids, so each move is priced again.
        away, toward = point - centroids[source], point - centroids[target]
        saving = (away * away).sum() * counts[source] / staying
        if (toward * toward).sum() * counts[target] / joined < saving * (1 - LEAST_GAIN):
            centroids[source] -= away / staying
            centroids[target] += toward / joined
            counts[source], counts[target], moves[row] = staying, joined, target
    if moves:
        points.reassign(np.array(list(moves)), np.array(list(moves.values())))
    return bool(moves)


def _paying_moves(points: ArrayPoints, solution: Solution, counts: Floats) -> list[tuple[int, int]]:
    leaving, joining = counts / np.maximum(counts - 1, 1), counts / (counts + 1)
    # Only a row whose runner-up is nearly as close as its own centroid can gain.
    reach = np.sqrt(leaving / joining.min()) - 1 + 1e-9
    rows = points.close_calls(reach.take(points.labels) * np.sqrt(solution.distances))
    moves: list[tuple[int, int]] = []
    for part in blocks(len(rows), max(solution.centroids.shape)):
        some = rows[part]
        labels = points.labels[some]
        prices = squared_distances(solution.centroids, points.cloud.x[some]) * joining[:, None]
        prices[labels, np.arange(len(some))] = np.inf
        savings = solution.distances[some] * leaving[labels]
        paying = (prices.min(axis=0) < savings * (1 - LEAST_GAIN)).nonzero()[0]
        moves += zip(some[paying].tolist(), prices[:, paying].argmin(axis=0).tolist(), strict=True)
    return moves
