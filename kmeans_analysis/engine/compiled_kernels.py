"""The kernels in numba. `kernels.py` states what they promise.

Rows are copied into a tile, one feature to a line and one row to a lane, so the vector
registers are full whatever the number of features.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from .arrays import Floats, Ints, Singles
from .lanes import WIDTH, load, prefetch, root, spread, store, where_less
from .numpy_kernels import CEILING, DOUBTFUL, ROUNDING, UNDERFLOW


def _compile(function: Callable[..., Any]) -> Callable[..., Any]:
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # nowhere to write a cache
        return numba.njit(**options)(function)


_inline = numba.njit(inline="always")


@_compile
def review_labels(
    sketch: Singles, centred: Floats, drift: Floats, labels: Ints, expiry: Floats
) -> tuple[Ints, Ints]:
    # Unsigned indices spare numba its check for negative ones.
    rows = np.empty(len(sketch), np.uint32)
    expired = 0
    for row in range(len(sketch)):
        rows[expired] = row
        expired += expiry[row] <= drift[np.uint32(labels[row])]

    centroids, width = centred.astype(np.float32), sketch.shape[1]
    tile, found = _aligned_tile(width - 1, np.float32), _aligned_tile(2, np.float32)
    proposed = np.empty(expired, np.int32)
    differing = 0
    for start in range(0, expired, WIDTH):
        batch, upcoming = rows[start:expired][:WIDTH], rows[start + WIDTH : expired][:WIDTH]
        for feature in range(width - 1):
            if feature % 16 == 0:  # scattered rows would otherwise arrive one at a time
                for row in upcoming:
                    prefetch(sketch, row * width + feature)
            for lane in range(len(batch)):
                tile[feature, lane] = sketch[batch[lane], feature]
        closest, leads = _estimate_leads(tile, centroids)
        store(found, 0, closest)
        store(found, 1, leads)
        for lane in range(len(batch)):
            row, cluster, lead = batch[lane], np.uint32(found[0, lane]), found[1, lane]
            expiry[row] = drift[cluster] + lead if lead > 0 else -np.inf
            if cluster != labels[row] or not lead > 0:
                rows[differing] = row
                proposed[differing] = np.int32(cluster) if lead > 0 else DOUBTFUL
                differing += 1
    return rows[:differing].astype(np.int64), proposed[:differing]


@_inline
def _estimate_leads(tile: np.ndarray, centroids: np.ndarray) -> tuple[Any, Any]:
    k, p = centroids.shape
    zero = closest = spread(np.float32(0))
    best = second = spread(np.float32(CEILING))
    for cluster in range(k):
        square = _squared_distances(tile, centroids, cluster, zero)
        closest = where_less(square, best, spread(np.float32(cluster)), closest)
        loser = where_less(square, best, best, square)
        second = where_less(loser, second, loser, second)
        best = where_less(square, best, square, best)

    # A distance errs by the rounding of the coordinates, and by that of their sum.
    near, far = root(best), root(second)
    error = (
        root(load(tile, p)) * spread(np.float32(4 * ROUNDING))
        + (near + far) * spread(np.float32((p + 8) * ROUNDING))
        + spread(np.float32(UNDERFLOW**0.5))
    )
    return closest, far - near - error


@_inline
def _squared_distances(tile: np.ndarray, points: np.ndarray, point: int, zero: Any) -> Any:
    square = zero
    for feature in range(points.shape[1]):
        offset = load(tile, feature) - spread(points[point, feature])
        square = square + offset * offset
    return square


@_inline
def _aligned_tile(lines: int, dtype: Any) -> np.ndarray:
    """Zeros that start on a cache line: a load that straddles two costs double."""
    spare = np.zeros((lines + 1) * WIDTH, dtype)
    skip = (64 - np.int64(spare.ctypes.data) % 64) // spare.itemsize
    return spare[skip : skip + lines * WIDTH].reshape(lines, WIDTH)


@_compile
def cluster_sums(
    x: Floats, rows: Ints, weights: Floats, labelings: Ints, k: int, rounder: Floats
) -> Floats:
    p = x.shape[1]
    sums = np.zeros((len(labelings), k, 2 * p + 1))
    for place in range(len(rows)):
        row, weight = np.uint64(rows[place]), weights[place]
        prefetch(x, rows[min(place + 16, len(rows) - 1)] * p)
        for side in range(len(labelings)):
            cluster = np.uint32(labelings[side, place])
            for feature in range(p):
                value = x[row, feature] * weight
                coarse = (value + rounder[feature]) - rounder[feature]
                sums[side, cluster, feature] += coarse
                sums[side, cluster, np.uint32(p + feature)] += value - coarse
            sums[side, cluster, 2 * p] += weight
    return sums


@_compile
def distance_sums(queries: Floats, x: Floats, edges: Ints) -> Floats:
    n, p = queries.shape
    sums = np.empty((n, len(edges) - 1))
    tile, found = _aligned_tile(p, np.float64), _aligned_tile(1, np.float64)
    zero = spread(0.0)
    for start in range(0, n, WIDTH):
        lanes = min(WIDTH, n - start)
        for lane in range(lanes):
            for feature in range(p):
                tile[feature, lane] = queries[start + lane, feature]
        for cluster in range(len(edges) - 1):
            total = zero
            for row in range(edges[cluster], edges[cluster + 1]):
                total = total + root(_squared_distances(tile, x, row, zero))
            store(found, 0, total)
            for lane in range(lanes):
                sums[start + lane, cluster] = found[0, lane]
    return sums
