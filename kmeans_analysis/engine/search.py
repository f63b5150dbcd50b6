"""Escaping local minima by moving centroids from where they are spare to where they are needed.

The main move follows Fritzke's breathing k-means (2020): add centroids, then take the least
useful ones away.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..rng import RRandom
from .arrays import Floats, blocks, distinct_rows
from .cloud import Cloud
from .distances import match_pairs, squared_distances
from .hartigan import LEAST_GAIN, Solution, polish, settle
from .lloyd import lloyd
from .points import ArrayPoints
from .sampling import draw_weighted, importance, weighted_sample
from .threads import in_parallel

FEWEST_ADDED, MOST_ADDED = 2, 8
FEW_FEATURES = 4
SHORT_RUN = 3  # passes
LEAST_PATIENCE, MOST_PATIENCE = 10, 80  # failures in a row that end a search
WORTHWHILE_GAIN = 1e-4  # a smaller one is kept, but counts as a failure


def sample_size(k: int, p: int) -> int:
    """Rows to search on: enough for every cluster, and more where they are cheap."""
    return max(100 * k, int(np.clip(8_000_000 // (k * (p + 2)), 8_000, 50_000)))


def needs_sample(cloud: Cloud, k: int) -> bool:
    n, p = cloud.x.shape
    return n > 2 * sample_size(k, p)


def search(cloud: Cloud, best: Solution, rng: RRandom, max_passes: int) -> Iterator[Solution]:
    """Ever better solutions. The budget counts trials, so a seed always gives the same ones."""
    k, p = best.centroids.shape
    patience = _patience(len(cloud.x), p, k)
    room = len(distinct_rows(cloud.x, k + MOST_ADDED)) - k  # no cluster may be empty
    failures = 0
    for _ in range(5 * patience + k):
        if failures == patience or room == 0 or k == 1:
            return
        # Breathing tends to undo itself near the optimum, so late trials force a change.
        forced = failures >= LEAST_PATIENCE and failures % 2
        moved = _swap(cloud, best, rng) if forced else _breathe(cloud, best, room, rng)
        trial = _settle_if_promising(cloud, moved, best.cost, max_passes)
        failures = 0 if trial.cost < best.cost * (1 - WORTHWHILE_GAIN) else failures + 1
        if trial.converged and trial.cost < best.cost * (1 - LEAST_GAIN):
            best = trial
            yield best


def search_on_sample(cloud: Cloud, best: Solution, rng: RRandom, max_passes: int) -> Floats:
    """The best centroids that a search finds on a weighted sample of the rows."""
    k, p = best.centroids.shape
    shares = importance(best.distances, best.labels, np.bincount(best.labels), best.cost)
    rows, weights = weighted_sample(shares * sample_size(k, p), rng)
    sample = Cloud(cloud.x[rows], weights)
    if len(distinct_rows(sample.x, k)) < k:
        return best.centroids
    return improve(sample, best.centroids, rng, max_passes)


def improve(sample: Cloud, centroids: Floats, rng: RRandom, max_passes: int) -> Floats:
    """The best centroids that a search finds from these, in the same order."""
    found = settle(ArrayPoints(sample, len(centroids)), centroids, max_passes)
    for better in search(sample, found, rng, max_passes):
        found = better
    return in_nearest_order(found, centroids).centroids


def in_nearest_order(solution: Solution, before: Floats) -> Solution:
    """Renumber so that the centroids travel least from `before`: each keeps its identity."""
    order = match_pairs(before, solution.centroids)[1]
    steps = tuple(replace(step, centroids=step.centroids[order]) for step in solution.steps)
    return replace(solution, steps=steps, labels=np.argsort(order)[solution.labels])


def _patience(n: int, p: int, k: int) -> int:
    """Tiny data makes trials cheap. Many features, rows or clusters make many local minima."""
    roughness = min(3, max(1, p - 1, n // 5_000))
    return max(LEAST_PATIENCE * roughness, k // 5, min(12_000 // n, MOST_PATIENCE))


def _swap(cloud: Cloud, best: Solution, rng: RRandom) -> Floats:
    """Move one or two centroids, chosen blindly, to costly rows."""
    centroids = best.centroids.copy()
    rows = np.unique(draw_weighted(cloud.weigh(best.distances), _between(1, 2, rng), rng))
    centroids[(rng.runif(len(rows)) * len(centroids)).astype(int)] = cloud.x[rows]
    return centroids


def _breathe(cloud: Cloud, best: Solution, room: int, rng: RRandom) -> Floats:
    k = len(best.centroids)
    count = min(_between(FEWEST_ADDED, min(MOST_ADDED, k), rng), room)
    # With many features all rows are about equally far out, and far from each other. So half the
    # trials favour costly clusters, and half the new centroids start inside a cluster to split it.
    width = max(0, 1 - FEW_FEATURES / cloud.x.shape[1])
    costs = cloud.weigh(best.distances)
    if width and count % 2:
        by_cluster = np.bincount(best.labels, costs)
        costs = costs * (by_cluster / by_cluster.max())[best.labels] ** (6 * width)
    rows = np.unique(draw_weighted(costs, count, rng))
    added, owners = cloud.x[rows], best.centroids[best.labels[rows]]
    added[::2] += width * (owners - added)[::2]
    centroids = np.vstack([best.centroids, added])
    for step in lloyd(ArrayPoints(cloud, len(centroids)), centroids, SHORT_RUN):
        centroids = step.centroids
    return _keep_most_useful(centroids, _removal_costs(cloud, centroids), k)


def _between(low: int, high: int, rng: RRandom) -> int:
    return low + int(rng.runif(1)[0] * (high - low + 1))


def _removal_costs(cloud: Cloud, centroids: Floats) -> Floats:
    """What the sum of squares would rise by if each centroid's rows went to their next nearest."""
    k = len(centroids)

    def add_up(rows: slice) -> np.ndarray:
        distances = squared_distances(centroids, cloud.x[rows])
        least = distances.min(axis=0)
        labels, columns = np.divmod(np.flatnonzero(distances == least), len(least))
        distances[labels, columns] = np.inf
        rises = distances.min(axis=0) - least
        if cloud.weights is not None:
            rises *= cloud.weights[rows]
        return np.bincount(labels, rises[columns], k)

    return np.sum(in_parallel(add_up, blocks(len(cloud.x), k)), axis=0)


def _keep_most_useful(centroids: Floats, removal_costs: Floats, k: int) -> Floats:
    kept, needed = np.ones(len(centroids), bool), np.zeros(len(centroids), bool)
    for _ in range(len(centroids) - k):
        spare = np.lexsort((removal_costs, needed, ~kept))[0]
        kept[spare] = False
        # Two close centroids each look spare, but only while the other stays.
        apart = squared_distances(centroids[spare, None], centroids)[0]
        needed |= apart <= 1.2 * apart[kept].min()
    return centroids[kept]


def _settle_if_promising(
    cloud: Cloud, centroids: Floats, to_beat: float, max_passes: int
) -> Solution:
    k = len(centroids)
    points = ArrayPoints(cloud, k)
    # Single-row moves gain roughly one part in the number of rows in a cluster.
    # They are not worth making on a sample.
    within_reach = to_beat * (1 + k / len(cloud.x) / 4) if cloud.weights is None else to_beat
    # The more rows to a cluster, the longer Lloyd's passes creep before they show their worth.
    stint = max(SHORT_RUN, int(np.sqrt(len(cloud.x) / k) / 4))
    trial = settle(points, centroids, stint)
    for _ in range(max_passes // stint):
        if trial.converged:
            break
        before, trial = trial.cost, settle(points, trial.centroids, stint)
        if trial.cost - 3 * (before - trial.cost) > within_reach:
            break
    if cloud.weights is None and to_beat != trial.cost < within_reach:
        return polish(points, trial, max_passes)
    return trial
