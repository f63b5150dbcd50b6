"""Tables read off a record."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from .checks import one_of
from .features import Names, as_table, free_name, is_lazy, pick_features
from .result import KMeansResult, State
from .rows import MISSING_RULES, rows_in_space, with_columns


def tidy(fit: KMeansResult) -> pd.DataFrame:
    """A row per cluster, as in broom: the centroid, `size`, `withinss` and `cluster`."""
    added = {"size": fit.size, "withinss": fit.withinss, "cluster": fit.size.index}
    return _beside(fit.centroid, added).reset_index(drop=True)


def glance(fit: KMeansResult) -> pd.DataFrame:
    """One row, as in broom. `iter` counts the states after the start."""
    totals = {key: [fit[key]] for key in ("totss", "tot.withinss", "betweenss")}
    return pd.DataFrame(totals | {"iter": [fit.iterations - 1]})


def augment(fit: KMeansResult) -> pd.DataFrame:
    """The input's rows and columns plus `.cluster`, as in broom."""
    return fit.labelled(".cluster")


def history(fit: KMeansResult, iterations: Iterable[int] | None = None) -> pd.DataFrame:
    """A row per state and cluster, for all states or those numbered in `iterations`.

    The columns are `iteration`, `step`, `cluster`, the centroid, `size`, `withinss` and
    `mean_distance`. Each state costs a pass over the rows.
    """
    numbers = range(1, fit.iterations + 1) if iterations is None else iterations
    return pd.concat([_state_table(fit.state(number)) for number in numbers], ignore_index=True)


def profile(fit: KMeansResult) -> pd.DataFrame:
    """What sets each cluster apart: a row per cluster and feature.

    `mean` is the cluster's; `z` is its distance from the grand mean in standard deviations;
    `between_share` is the part of the feature's sum of squares that lies between clusters.
    """
    space, means = fit.rows.space, fit.centroid.to_numpy()
    varies = space.squares > 0
    z = np.where(varies, means - space.mean, 0) / np.where(varies, space.sd, 1)
    shares = (fit.size.to_numpy()[:, None] * z**2).sum(axis=0) / max(space.count - 1, 1)
    return pd.DataFrame(
        {
            "cluster": fit.size.index.repeat(len(space.names)),
            "feature": list(space.names) * fit.k,
            "mean": means.ravel(),
            "z": z.ravel(),
            "between_share": np.tile(shares, fit.k),
        }
    )


def predict(fit: KMeansResult, new: Any, *, missing: str | None = None) -> pd.Series:
    """The nearest cluster of each row of `new`, under the fit's scaling.

    Columns are matched by name or, where `new` has no names, by position. `missing` is
    ``"error"`` or ``"drop"``, by default as in the fit. Dask input gives a lazy Series.
    """
    space = fit.rows.space
    missing = one_of("missing", missing or fit.rows.missing, MISSING_RULES)
    if is_lazy(new):
        from .lazy.rows import lazy_rows_in_space

        return lazy_rows_in_space(new, space, missing).labels(fit.trace.nearest())
    table = _named_like_the_fit(new, space.names)
    pick_features(table, space.names)
    return rows_in_space(table, space, missing).labels(fit.trace.nearest())


def _named_like_the_fit(new: Any, names: Names) -> pd.DataFrame:
    if isinstance(new, pd.Series) and len(names) > 1 and all(name in new.index for name in names):
        return new.to_frame().T.infer_objects()  # one row
    table = as_table(new)
    has_names = hasattr(new, "columns") or isinstance(new, dict)
    if has_names or getattr(new, "name", None) is not None:
        return table
    if np.ndim(new) == 1 and len(table) == len(names) > 1:
        table = table.T.reset_index(drop=True)
    return table.set_axis(pd.Index(names), axis=1) if table.shape[1] == len(names) else table


def _state_table(state: State) -> pd.DataFrame:
    centroid = state.centroid
    before = {"iteration": state.iteration, "step": state.step, "cluster": centroid.index}
    after = {"size": state.size, "withinss": state.withinss, "mean_distance": state.mean_distance}
    table, p = _beside(centroid, before | after), centroid.shape[1]
    return table.iloc[:, np.r_[p : p + 3, :p, p + 3 : p + 6]]


def _beside(features: pd.DataFrame, added: dict[str, Any]) -> pd.DataFrame:
    taken = features.columns
    return with_columns(features, {free_name(name, taken): added[name] for name in added})
