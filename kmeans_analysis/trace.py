"""The history of a fit: a list of centroids, from which any state's labels follow."""

from dataclasses import dataclass

import numpy as np

from .engine.arrays import Floats, Ints
from .engine.distances import own_distances
from .engine.lloyd import Refills, Step
from .engine.points import assign
from .engine.runs import summarize


@dataclass(frozen=True, eq=False)
class Labeller:
    """Gives rows the labels, from 0, of one state. It is small enough to send to workers."""

    anchors: Floats  # in the order of the run, which settles ties
    numbers: Ints  # the label of each anchor
    refills: Refills = ()
    known: Ints | None = None  # the labels themselves, for all fitted rows

    def __call__(self, x: Floats, positions: Ints | slice = slice(None)) -> Ints:
        if self.known is not None:
            return self.known[positions]
        return self.numbers[assign(x, self.anchors, self.refills)]


@dataclass(frozen=True, eq=False)
class Trace:
    steps: tuple[Step, ...]  # in fitted units, in the order of the run
    numbers: Ints  # the label, from 0, of each of the run's centroids
    first_labels: Ints | None = None  # the R mirrors' random ones
    last_labels: Ints | None = None

    def centroids(self, place: int) -> Floats:
        return self.steps[place].centroids[np.argsort(self.numbers)]

    def labeller(self, place: int) -> Labeller:
        place %= len(self.steps)
        step = self.steps[place]
        anchors = (self.steps[place - 1] if step.kind == "lloyd" else step).centroids
        known = {len(self.steps) - 1: self.last_labels, 0: self.first_labels}.get(place)
        return Labeller(anchors, self.numbers, step.refills, known)

    def nearest(self) -> Labeller:
        """For new rows."""
        return Labeller(self.steps[-1].centroids, self.numbers)


def summarize_state(x: Floats, labeller: Labeller, centroids: Floats) -> Floats:
    labels = labeller(x)
    return summarize(labels, own_distances(x, centroids, labels), len(centroids))
