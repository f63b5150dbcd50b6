"""`choose_k`: a fit and its scores for each k."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ..checks import counted, notify, whole_number
from ..engine.distances import own_distances
from ..engine.runs import Runner
from ..features import Columns, is_lazy
from ..fitting import DEFAULT_MAX_ITER, MAX_K, check_settings, fit_rows, warn_if_capped
from ..progress import progress
from ..result import KMeansResult
from ..rng import DEFAULT_SEED, RRandom, Seed, draw_seeds
from ..rows import MemoryRows, prepare_rows
from ..space import remark_on_spreads
from .choice import KChoice, decide
from .criteria import calinski_harabasz, davies_bouldin, elbow_ratios
from .gap import gap_statistic
from .silhouettes import EXACT_ROWS, silhouette


def choose_k(
    data: Any,
    ks: Iterable[int] = range(1, 11),
    *,
    columns: Columns = None,
    scale: bool = False,
    missing: str = "error",
    init: str = "greedy",
    algorithm: str = "search",
    nstart: int = 1,
    max_iter: int = DEFAULT_MAX_ITER,
    references: int = 100,
    seed: Seed = DEFAULT_SEED,
) -> KChoice:
    """Fit each k in `ks`, and let five methods vote. Print the result for the reasons.

    `references` is the number of uniform data sets behind the gap statistic (R's ``B``). The
    other arguments are those of `kmeans`. Dask data is judged on a sample.
    """
    wanted, references = _check_ks(ks), whole_number("references", references, 2)
    seed = draw_seeds(seed, 1)[0] if isinstance(seed, RRandom) else seed
    notes = []
    if is_lazy(data):
        from ..lazy.sampling import rows_to_judge

        rows, total = rows_to_judge(data, columns, scale, missing, wanted[-1], seed)
        if len(rows.x) < total:
            notes.append(f"All this is from a sample of {len(rows.x):,} of {total:,} rows.")
    else:
        rows = prepare_rows(data, columns, scale, missing)
    settings = check_settings(rows, wanted[0], init, algorithm, nstart, max_iter, seed)
    remark_on_spreads(rows.space)
    distinct = len(rows.distinct(wanted[-1] + 1))
    if distinct < wanted[-1]:
        notes.append(f"The data has only {counted(distinct, 'distinct row')}, so k stops there.")
        notify(notes[-1])
    if len(rows.x) > EXACT_ROWS:
        notes.append(f"The silhouette is an estimate from {EXACT_ROWS:,} rows.")

    wanted = [k for k in wanted if k <= distinct]
    # One cluster is always fitted, as the yardstick for "no clusters at all".
    swept = sorted({1, *wanted})
    fits: dict[int, KMeansResult] = {}
    scores, runner = [], rows.runner()
    with progress("fitting each k", "fits", len(swept)) as advance:
        for k in swept:
            fits[k] = _fit_below(rows, runner, settings | {"k": k}, fits)
            scores.append(_scores(fits[k]))
            advance()
    with progress("gap statistic", "references", references) as advance:
        gaps = gap_statistic(fits, references, RRandom(seed), advance)
    table = pd.DataFrame(scores, swept).join(gaps)
    fits = {k: fits[k] for k in wanted}
    table.insert(2, "elbow", elbow_ratios(fits))
    return decide(table, fits, could_widen=distinct > wanted[-1], notes=notes)


def _check_ks(ks: Any) -> list[int]:
    if not isinstance(ks, Iterable):
        raise TypeError(f"`ks` must list the values to try, such as range(1, 11); got {ks!r}.")
    if not (wanted := sorted({whole_number("ks", k, 1, MAX_K) for k in ks})):
        raise ValueError("`ks` is empty; list the values to try, such as range(1, 11).")
    return wanted


def _fit_below(
    rows: MemoryRows, runner: Runner, settings: dict[str, Any], earlier: dict[int, KMeansResult]
) -> KMeansResult:
    """A fit no worse than the one before it, so that the elbow curve never rises."""
    fit = fit_rows(rows, runner, settings)
    if earlier and fit.tot_withinss > (before := earlier[max(earlier)]).tot_withinss:
        centroids, labels = before.trace.centroids(-1), before.trace.labeller(-1)(rows.x)
        costly = np.argsort(-own_distances(rows.x, centroids, labels), kind="stable")
        start = np.vstack([centroids, rows.x[costly[: settings["k"] - before.k]]])
        fit = fit_rows(rows, runner, settings | {"init": rows.space.to_user(start).tolist()})
    warn_if_capped(fit)
    return fit


def _scores(fit: KMeansResult) -> dict[str, float]:
    return {
        "k": fit.k,
        "tot.withinss": fit.tot_withinss,
        "silhouette": silhouette(fit).attrs["mean"],
        "calinski_harabasz": calinski_harabasz(fit),
        "davies_bouldin": davies_bouldin(fit),
    }
