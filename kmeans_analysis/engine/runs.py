"""One run from a start to its end, under each algorithm."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..rng import RRandom
from .arrays import Floats, Ints
from .cloud import Cloud
from .hartigan import LEAST_GAIN, Solution, measure, polish, settle
from .lloyd import Observer, Step, ignore, lloyd
from .points import ArrayPoints
from .search import WORTHWHILE_GAIN, in_nearest_order, needs_sample, search, search_on_sample
from .seeding import STARTS

ALGORITHMS = ("lloyd", "hartigan", "search")
SAMPLES = 2  # a sample can hide a fault, so one that paid is followed by another


@dataclass(frozen=True, eq=False)
class Run:
    steps: tuple[Step, ...]
    summary: Floats  # see `summarize`
    labels: Ints | None = None  # None where the rows are not in memory


class Runner(Protocol):
    """Makes runs on one set of rows."""

    def start(self, init: str, k: int, rng: RRandom) -> Floats: ...

    def run(
        self, start: Floats, algorithm: str, max_passes: int, rng: RRandom, observe: Observer
    ) -> Run: ...


@dataclass(frozen=True)
class CloudRunner:
    cloud: Cloud

    def start(self, init: str, k: int, rng: RRandom) -> Floats:
        return STARTS[init](self.cloud, k, rng)

    def run(
        self, start: Floats, algorithm: str, max_passes: int, rng: RRandom, observe: Observer
    ) -> Run:
        return run_from(self.cloud, start, algorithm, max_passes, rng, observe)


def summarize(labels: Ints, distances: Floats, k: int) -> Floats:
    """Three lines by cluster: the sizes, the sums of squares and the sums of distances."""
    labels = labels.astype(np.intp)
    return np.array([np.bincount(labels, terms, k) for terms in (None, distances, distances**0.5)])


def run_from(
    cloud: Cloud,
    start: Floats,
    algorithm: str,
    max_passes: int,
    rng: RRandom,
    observe: Observer = ignore,
    stop_crit: float | None = None,
) -> Run:
    steps: list[Step] = []

    def reach(step: Step) -> Step:
        steps.append(step)
        observe(step)
        return step

    def jump_if_better(best: Solution, found: Solution) -> Solution:
        if found.cost >= best.cost * (1 - LEAST_GAIN):
            return best
        if found.converged:
            reach(Step("jump", found.centroids, converged=True))
        else:  # its labels belong to the state before it, so that one is kept too
            reach(Step("jump", found.steps[0].centroids))
            reach(found.steps[1])
        return found

    k = len(start)
    points = ArrayPoints(cloud, k)
    reach(Step("start", start))
    best = measure(points, map(reach, lloyd(points, start, max_passes, stop_crit)))
    if algorithm != "lloyd":
        best = jump_if_better(best, polish(points, best, max_passes))
    if algorithm == "search" and needs_sample(cloud, k):
        # On many rows Lloyd often creeps on past any cap, so that is no reason to stop here.
        for _ in range(SAMPLES):
            centroids = search_on_sample(cloud, best, rng, max_passes)
            points = ArrayPoints(cloud, k)
            found = polish(points, settle(points, centroids, max_passes), max_passes)
            before, best = best.cost, jump_if_better(best, found)
            if best.cost >= before * (1 - WORTHWHILE_GAIN):
                break
    elif algorithm == "search" and best.converged:
        for found in search(cloud, best, rng, max_passes):
            best = jump_if_better(best, in_nearest_order(found, best.centroids))
    return Run(tuple(steps), summarize(best.labels, best.distances, k), best.labels)
