"""The one Lloyd loop."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .arrays import Floats, Ints, rows_equal_to
from .distances import own_distances
from .sums import Tally


@dataclass(frozen=True, eq=False)
class Refill:
    """In one pass, the rows equal to `point` went to `cluster`, which had none."""

    cluster: int
    point: Floats


Refills = tuple[Refill, ...]


@dataclass(frozen=True, eq=False)
class Step:
    """One state of a run."""

    kind: str  # "start", "lloyd" or "jump"
    centroids: Floats
    refills: Refills = ()
    converged: bool = False


Observer = Callable[[Step], object]


def ignore(step: Step) -> None:
    """The observer of a run that nobody watches."""


class Points(Protocol):
    def tally(self, centroids: Floats, refills: Refills = ()) -> Tally:
        """Give each row to its nearest centroid, apply `refills`, and add up the clusters."""

    def farthest(self, centroids: Floats, refills: Refills) -> Floats:
        """The row farthest from its centroid in the latest tally, refilled rows aside."""


def lloyd(
    points: Points, centroids: Floats, max_passes: int, stop_crit: float | None = None
) -> Iterator[Step]:
    """Make passes until no label changes or, given `stop_crit`, the centroids barely move."""
    for _ in range(max_passes):
        tally = points.tally(centroids)
        refills: Refills = ()
        while not tally.counts.all():
            refills += (Refill(int(tally.counts.argmin()), points.farthest(centroids, refills)),)
            tally = points.tally(centroids, refills)
        before, centroids = centroids, tally.means()
        if stop_crit is None:
            converged = not (tally.changed or refills)
        else:
            converged = bool(np.mean((centroids - before) ** 2) <= stop_crit)
        yield Step("lloyd", centroids, refills, converged)
        if converged:
            return


def farthest_row(
    x: Floats, centroids: Floats, labels: Ints, refills: Refills
) -> tuple[float, Floats]:
    """The greatest squared distance of a row that no refill took, and that row."""
    distances = own_distances(x, centroids, labels)
    for refill in refills:
        distances[rows_equal_to(x, refill.point)] = -1
    return float(distances.max()), x[distances.argmax()].copy()
