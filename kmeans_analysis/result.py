"""The record that every fitting function returns, and its states."""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .checks import whole_number
from .engine.arrays import Floats
from .features import free_name, is_lazy
from .printing import record_as_html, record_as_text
from .rng import DEFAULT_SEED
from .rows import Rows, Sample, with_columns
from .trace import Trace

MAX_DATA_HIST_ROWS = 50_000_000
KEYS = (
    "data",
    "cluster",
    "centroid",
    "totss",
    "withinss",
    "tot.withinss",
    "betweenss",
    "size",
    "cen_hist",
    "data_hist",
    "iterations",
)


@dataclass(frozen=True, eq=False)
class State:
    """One state of a fit. Its labels and sums are worked out when they are read."""

    iteration: int
    step: str
    rows: Rows = field(repr=False)
    trace: Trace = field(repr=False)
    known_summary: Floats | None = field(default=None, repr=False)

    @property
    def centroid(self) -> pd.DataFrame:
        space = self.rows.space
        centroids = space.to_user(self.trace.centroids(self.iteration - 1))
        return pd.DataFrame(centroids, self._clusters, pd.Index(space.names))

    @property
    def cluster(self) -> pd.Series:
        return self.rows.labels(self.trace.labeller(self.iteration - 1))

    @property
    def size(self) -> pd.Series:
        return pd.Series(self._summary[0].astype(np.int64), self._clusters, name="size")

    @property
    def withinss(self) -> pd.Series:
        return pd.Series(self._summary[1].copy(), self._clusters, name="withinss")

    @property
    def tot_withinss(self) -> float:
        return float(self._summary[1].sum())

    @property
    def mean_distance(self) -> pd.Series:
        sizes, _, distances = self._summary
        means = distances / np.where(sizes > 0, sizes, np.nan)
        return pd.Series(means, self._clusters, name="mean_distance")

    @property
    def _clusters(self) -> pd.Index:
        return pd.RangeIndex(1, len(self.trace.numbers) + 1)

    @cached_property
    def _summary(self) -> Floats:
        if self.known_summary is not None:
            return self.known_summary
        place = self.iteration - 1
        return self.rows.summarize(self.trace.labeller(place), self.trace.centroids(place))


@dataclass(frozen=True, eq=False, repr=False)
class KMeansResult(Mapping[str, Any]):
    """A k-means fit, readable as attributes or as a mapping under R's names.

    ``fit.tot_withinss`` is ``fit["tot.withinss"]``. Each read of a table gives a new one, so
    nothing done to it changes the record. The dataclass fields are internal; docs/record.md
    describes the rest.
    """

    rows: Rows
    trace: Trace
    summary: Floats
    arguments: dict[str, Any]

    @property
    def data(self) -> pd.DataFrame:
        return self.labelled("cluster")

    @property
    def cluster(self) -> pd.Series:
        return self._states[-1].cluster

    @property
    def centroid(self) -> pd.DataFrame:
        return self._states[-1].centroid

    @property
    def totss(self) -> float:
        # With one cluster the two are one sum, and rounding must not tell them apart.
        return self.tot_withinss if self.k == 1 else float(self.rows.space.fitted_squares.sum())

    @property
    def withinss(self) -> pd.Series:
        return self._states[-1].withinss

    @property
    def tot_withinss(self) -> float:
        return self._states[-1].tot_withinss

    @property
    def betweenss(self) -> float:
        return self.totss - self.tot_withinss

    @property
    def size(self) -> pd.Series:
        return self._states[-1].size

    @property
    def cen_hist(self) -> pd.DataFrame:
        space, places = self.rows.space, range(self.iterations)
        centroids = space.to_user(np.vstack([self.trace.centroids(place) for place in places]))
        iterations, clusters = np.divmod(np.arange(len(centroids)), self.k)
        added = dict(zip(self._history_names, (clusters + 1, iterations + 1), strict=True))
        return with_columns(pd.DataFrame(centroids, columns=pd.Index(space.names)), added)

    @property
    def data_hist(self) -> pd.DataFrame:
        table = self.rows.table
        if not is_lazy(table) and (count := len(table) * self.iterations) > MAX_DATA_HIST_ROWS:
            raise ValueError(
                f"`data_hist` would have {count:,} rows; the limit is {MAX_DATA_HIST_ROWS:,}. "
                "Read one state at a time with `fit.state(iteration).cluster`."
            )
        labellers = [self.trace.labeller(place) for place in range(self.iterations)]
        return self.rows.stacked(labellers, *self._history_names)

    @property
    def iterations(self) -> int:
        return len(self.trace.steps)

    @property
    def k(self) -> int:
        return len(self.trace.numbers)

    @property
    def converged(self) -> bool:
        return self.trace.steps[-1].converged

    @property
    def settings(self) -> dict[str, Any]:
        """The name of the fitting function, under "function", and its arguments but `data`."""
        return deepcopy(self.arguments)

    def state(self, iteration: int) -> State:
        """The state with this number. State 1 is the start, and the last is the result."""
        return self._states[whole_number("iteration", iteration, 1, self.iterations) - 1]

    def labelled(self, name: str) -> pd.DataFrame:
        """The input's rows and columns, with the labels in a column of this name."""
        return self.rows.labelled(self.trace.labeller(-1), free_name(name, self.rows.table.columns))

    def sample(self, size: int, seed: int = DEFAULT_SEED) -> Sample:
        """Up to about `size` rows, kept so that every picture shows the same ones cheaply."""
        if (size, seed) not in self._samples:
            self._samples[size, seed] = self.rows.sample(self.trace.labeller(-1), size, seed)
        return self._samples[size, seed]

    @cached_property
    def _samples(self) -> dict[tuple[int, int], Sample]:
        return {}

    @cached_property
    def _states(self) -> list[State]:
        last = self.iterations
        return [
            State(
                number, step.kind, self.rows, self.trace, self.summary if number == last else None
            )
            for number, step in enumerate(self.trace.steps, start=1)
        ]

    @property
    def _history_names(self) -> list[str]:
        return [free_name(name, self.rows.space.names) for name in ("cluster", "iteration")]

    def __getitem__(self, key: str) -> Any:
        if key not in KEYS:
            raise KeyError(f"{key!r} is not in the record, which has {', '.join(KEYS)}")
        return getattr(self, key.replace(".", "_"))

    def __contains__(self, key: object) -> bool:
        return key in KEYS

    def __iter__(self) -> Iterator[str]:
        return iter(KEYS)

    def __len__(self) -> int:
        return len(KEYS)

    def __eq__(self, other: object) -> bool:
        """Equal in every field. Lazy rows are not read to tell."""
        if not isinstance(other, KMeansResult):
            return NotImplemented
        lazy = is_lazy(self.rows.table)
        return (
            (self.arguments, self.converged, self.totss, lazy)
            == (other.arguments, other.converged, other.totss, is_lazy(other.rows.table))
            and np.array_equal(self.summary, other.summary)
            and self.cen_hist.equals(other.cen_hist)
            and (lazy or self.data.equals(other.data))
        )

    def __repr__(self) -> str:
        return record_as_text(self, self.converged)

    def _repr_html_(self) -> str:
        return record_as_html(self, self.converged)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))


def check_fit(fit: object) -> KMeansResult:
    if not isinstance(fit, KMeansResult):
        raise TypeError(
            "`fit` must be a record from `kmeans`, `mykmeans` or `kmeanplus`; "
            f"got a {type(fit).__name__}."
        )
    return fit
