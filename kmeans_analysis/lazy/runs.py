"""Runs on partitioned rows: seeded and searched on a sample, then Lloyd on every row."""

from typing import Any

import numpy as np

from ..checks import notify
from ..engine.arrays import Floats, distinct_rows
from ..engine.cloud import Cloud
from ..engine.distances import own_distances
from ..engine.hartigan import settle
from ..engine.lloyd import Observer, Step, lloyd
from ..engine.points import ArrayPoints, assign
from ..engine.runs import Run
from ..engine.sampling import importance, weighted_sample
from ..engine.search import improve, sample_size
from ..engine.seeding import STARTS, greedy_plus_plus
from ..engine.sums import grid_rounder
from ..rng import RRandom, draw_seeds
from ..space import Space
from ..trace import Labeller, Trace, summarize_state
from .partitions import kept_if_room, on_each, on_each_with
from .points import PartitionedPoints

LEAST_SAMPLE = 20_000
ROUGH_PASSES = 5


class PartitionedRunner:
    def __init__(self, matrices: list[Any], space: Space) -> None:
        self._matrices = kept_if_room(matrices, 8 * space.count * len(space.names))
        self._space = space
        self._sample: Cloud | None = None

    def start(self, init: str, k: int, rng: RRandom) -> Floats:
        return STARTS[init](self.sample(k, rng), k, rng)

    def run(
        self, start: Floats, algorithm: str, max_passes: int, rng: RRandom, observe: Observer
    ) -> Run:
        space, k = self._space, len(start)
        steps = [Step("start", start)]
        observe(steps[0])
        if algorithm == "hartigan":
            notify("Hartigan's moves need the rows in memory, so Dask data gets Lloyd's passes.")
        if algorithm == "search":
            steps.append(Step("jump", improve(self.sample(k, rng), start, rng, max_passes)))
            observe(steps[-1])
        largest = np.abs(space.to_fitted(space.mean)) + np.sqrt(space.fitted_squares)
        points = PartitionedPoints(self._matrices, grid_rounder(largest, space.count))
        for step in lloyd(points, steps[-1].centroids, max_passes):
            steps.append(step)
            observe(step)
        labeller = Trace(tuple(steps), np.arange(k)).labeller(-1)
        return Run(tuple(steps), summarize_all(self._matrices, labeller, steps[-1].centroids))

    def sample(self, k: int, rng: RRandom) -> Cloud:
        """Weighted rows, drawn once: by distance from the mean, then from a rough fit to those."""
        if self._sample is None:
            space = self._space
            whole = np.array([[space.count], [space.fitted_squares.sum()]])
            first = self._draw(space.to_fitted(space.mean)[None], whole, k, rng)
            start = greedy_plus_plus(first, k, rng)
            rough = settle(ArrayPoints(first, k), start, ROUGH_PASSES).centroids
            summary = summarize_all(self._matrices, Labeller(rough, np.arange(k)), rough)
            self._sample = self._draw(rough, summary, k, rng)
        return self._sample

    def _draw(self, centroids: Floats, summary: Floats, k: int, rng: RRandom) -> Cloud:
        size = max(LEAST_SAMPLE, sample_size(k, centroids.shape[1]))
        seeds = [(seed,) for seed in draw_seeds(rng, len(self._matrices))]
        drawn = on_each_with(draw_rows, self._matrices, seeds, centroids, summary, size)
        x, weights = (np.concatenate(parts) for parts in zip(*drawn, strict=True))
        if len(distinct_rows(x, k)) < k:
            x, weights = np.vstack([x, distinct_in(self._matrices, k)]), np.r_[weights, np.ones(k)]
        return Cloud(x, weights)


def draw_rows(
    x: Floats, centroids: Floats, summary: Floats, size: int, seed: int
) -> tuple[Floats, Floats]:
    labels = assign(x, centroids)
    shares = importance(own_distances(x, centroids, labels), labels, summary[0], summary[1].sum())
    rows, weights = weighted_sample(shares * size, RRandom(seed))
    return x[rows], weights


def summarize_all(matrices: list[Any], labeller: Labeller, centroids: Floats) -> Floats:
    return np.sum(on_each(summarize_state, matrices, labeller, centroids), axis=0)


def distinct_in(matrices: list[Any], enough: int) -> Floats:
    """The first partition usually has enough, and spares a pass."""
    found = on_each(distinct_rows, matrices[:1], enough)[0]
    if len(found) < enough:
        found = distinct_rows(np.vstack(on_each(distinct_rows, matrices, enough)), enough)
    return found
