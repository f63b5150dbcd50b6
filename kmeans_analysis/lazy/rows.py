"""A record's rows as a Dask DataFrame. Each partition is handled as rows in memory are."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd

from ..checks import one_of
from ..engine.arrays import Floats, Ints
from ..engine.moments import Moments, measure_moments, merge_moments
from ..engine.runs import Runner
from ..engine.sampling import choose_ranks, rows_at_ranks
from ..features import Columns, Names, default_names, feature_matrix, pick_features
from ..rng import DEFAULT_SEED, RRandom
from ..rows import MISSING_RULES, Sample, rows_in_space
from ..space import Space, build_space
from ..trace import Labeller
from .partitions import on_each, on_each_with
from .runs import PartitionedRunner, distinct_in, summarize_all


@dataclass(frozen=True, eq=False)
class LazyRows:
    table: Any
    space: Space
    missing: str

    def distinct(self, enough: int) -> Floats:
        return distinct_in(self._matrices, enough)

    def runner(self) -> Runner:
        return PartitionedRunner(self._matrices, self.space)

    def labels(self, labeller: Labeller) -> Any:
        return self._map(self._features, "labels", labeller)

    def labelled(self, labeller: Labeller, name: str) -> Any:
        return self._map(self.table, "labelled", labeller, name)

    def stacked(self, labellers: list[Labeller], cluster: str, iteration: str) -> Any:
        states = [
            self._map(self._features, "labelled", labeller, cluster).assign(**{iteration: number})
            for number, labeller in enumerate(labellers, start=1)
        ]
        return dd.concat([state.clear_divisions() for state in states])

    def summarize(self, labeller: Labeller, centroids: Floats) -> Floats:
        return summarize_all(self._matrices, labeller, centroids)

    def sample(self, labeller: Labeller, size: int, seed: int = DEFAULT_SEED) -> Sample:
        """The rows that the same table in memory would give, however it is partitioned."""
        counts = np.array(on_each(count_labels, self._matrices, labeller))
        ranks = choose_ranks(counts.sum(axis=0), size, RRandom(seed))
        own_ranks = [
            ([r[(r >= a) & (r < b)] - a for r, a, b in zip(ranks, ends - own, ends, strict=True)],)
            for own, ends in zip(counts, np.cumsum(counts, axis=0), strict=True)
        ]
        parts = on_each_with(take_rows, self._parts, own_ranks, self.space, self.missing, labeller)
        x, labels = np.vstack([p.x for p in parts]), np.concatenate([p.labels for p in parts])
        return Sample(x, labels, parts[0].index.append([p.index for p in parts[1:]]), slice(None))

    @cached_property
    def _features(self) -> Any:
        return self.table[list(self.space.names)]

    @cached_property
    def _parts(self) -> list[Any]:
        return self._features.to_delayed()

    @cached_property
    def _matrices(self) -> list[Any]:
        convert = dask.delayed(partial(fitted_matrix, space=self.space, missing=self.missing))
        return [convert(part) for part in self._parts]

    def _map(self, table: Any, method: str, *arguments: Any) -> Any:
        apply = partial(_ask_partition, self.space, self.missing, method, arguments)
        return table.map_partitions(apply, meta=apply(dd.utils.make_meta(table)))


def prepare_lazy_rows(data: Any, columns: Columns, scale: bool, missing: str) -> LazyRows:
    table, missing = _as_frame(data), one_of("missing", missing, MISSING_RULES)
    names = pick_features(dd.utils.make_meta(table), columns)
    moments = on_each(survey, table[list(names)].to_delayed(), names, missing)
    return LazyRows(table, build_space(names, merge_moments(moments), scale), missing)


def lazy_rows_in_space(data: Any, space: Space, missing: str) -> LazyRows:
    table = _as_frame(data)
    if isinstance(data, da.Array) and len(table.columns) == len(space.names):
        table.columns = list(space.names)
    pick_features(dd.utils.make_meta(table), space.names)
    return LazyRows(table, space, missing)


def survey(part: pd.DataFrame, names: Names, missing: str) -> Moments | None:
    return measure_moments(feature_matrix(part, names, missing)[0])


def fitted_matrix(part: pd.DataFrame, space: Space, missing: str) -> Floats:
    return rows_in_space(part, space, missing).x


def count_labels(x: Floats, labeller: Labeller) -> Ints:
    return np.bincount(labeller(x), minlength=len(labeller.numbers))


def take_rows(
    part: pd.DataFrame, space: Space, missing: str, labeller: Labeller, ranks: list[Ints]
) -> Sample:
    rows = rows_in_space(part, space, missing)
    labels = labeller(rows.x)
    return rows.take(labels, rows_at_ranks(labels, ranks))


def _ask_partition(
    space: Space, missing: str, method: str, arguments: tuple[Any, ...], part: pd.DataFrame
) -> Any:
    return getattr(rows_in_space(part, space, missing), method)(*arguments)


def _as_frame(data: Any) -> Any:
    if isinstance(data, dd.Series):
        return data.to_frame("X1" if data.name is None else data.name)
    if isinstance(data, da.Array) and data.ndim in (1, 2):
        matrix = data[:, None] if data.ndim == 1 else data
        return dd.from_dask_array(matrix, columns=default_names(matrix.shape[1]))
    if isinstance(data, dd.DataFrame):
        return data.copy()
    raise TypeError(
        f"Dask data must be a DataFrame, a Series, or a 1-D or 2-D array; got {data!r}."
    )
