"""`kmeans`, and the steps from checked rows to a record."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .checks import counted, notify, one_of, whole_number
from .engine.lloyd import Observer, Step, ignore
from .engine.runs import ALGORITHMS, Run, Runner
from .engine.seeding import STARTS
from .features import Columns, coordinates, is_lazy
from .progress import progress
from .result import KMeansResult, State
from .rng import DEFAULT_SEED, RRandom, Seed, kept_seed, open_stream
from .rows import Rows, prepare_rows
from .space import remark_on_spreads
from .trace import Trace

MAX_K = 10_000
DEFAULT_MAX_ITER = 300


def kmeans(
    data: Any,
    k: int,
    *,
    columns: Columns = None,
    scale: bool = False,
    missing: str = "error",
    init: Any = "greedy",
    algorithm: str = "search",
    nstart: int = 1,
    max_iter: int = DEFAULT_MAX_ITER,
    seed: Seed = DEFAULT_SEED,
    on_iterate: Callable[[State], object] | None = None,
) -> KMeansResult:
    """Cluster the rows of `data` into k groups with a low sum of squares.

    Parameters
    ----------
    data
        A DataFrame, a Series, or a 1-D or 2-D array-like; or a Dask DataFrame or array.
    k
        The number of clusters. They are numbered by falling size, unless `init` is a table.
    columns
        The features. The other columns ride along.
    scale
        Standardise each feature as R's ``scale`` does. Sums of squares are then in scaled
        units; centroids stay in yours.
    missing
        ``"error"``, or ``"drop"`` to fit on complete rows and leave the others unlabelled.
    init
        ``"greedy"``, ``"kmeans++"``, ``"random"``, ``"partition"``, ``"uniform"``, ``"khan"``,
        or a k x p table of coordinates.
    algorithm
        ``"lloyd"``; ``"hartigan"``, which then moves single rows; or ``"search"``, which then
        relocates centroids too.
    nstart
        Runs to make. The best one is returned, with its history.
    max_iter
        The most passes in one stretch of Lloyd's. Ending on it gives a warning.
    seed
        An int, or an `RRandom` to draw on.
    on_iterate
        Called with each `State` as it is reached. The final sizes are not known yet, so these
        states number the clusters in the order of the start.
    """
    if on_iterate is not None and not callable(on_iterate):
        raise TypeError(f"`on_iterate` must be a function of one state; got {on_iterate!r}.")
    rows = open_rows(data, columns, scale, missing)
    settings = check_settings(rows, k, init, algorithm, nstart, max_iter, seed)
    remark_on_spreads(rows.space)
    with progress("k-means", "iterations") as advance:
        steps: list[Step] = []

        def observe(step: Step) -> None:
            advance()
            if step.kind == "start":
                steps.clear()
            steps.append(step)
            if on_iterate is not None:
                trace = Trace(tuple(steps), np.arange(settings["k"]))
                on_iterate(State(len(steps), step.kind, rows, trace))

        fit = fit_rows(rows, rows.runner(), settings, open_stream(seed), observe)
    warn_if_capped(fit)
    return fit


def open_rows(data: Any, columns: Columns, scale: bool, missing: str) -> Rows:
    if is_lazy(data):
        from .lazy.rows import prepare_lazy_rows

        return prepare_lazy_rows(data, columns, scale, missing)
    return prepare_rows(data, columns, scale, missing)


def check_settings(
    rows: Rows, k: int, init: Any, algorithm: str, nstart: int, max_iter: int, seed: Seed
) -> dict[str, Any]:
    k, names = check_k(k, rows), rows.space.names
    if isinstance(init, str):
        one_of("init", init, STARTS)
    return {
        "function": "kmeans",
        "k": k,
        "columns": list(names),
        "scale": rows.space.scaled,
        "missing": rows.missing,
        "init": init if isinstance(init, str) else coordinates("init", init, k, names).tolist(),
        "algorithm": one_of("algorithm", algorithm, ALGORITHMS),
        "nstart": whole_number("nstart", nstart, 1),
        "max_iter": whole_number("max_iter", max_iter, 1),
        "seed": kept_seed(seed),
    }


def check_k(k: int, rows: Rows) -> int:
    k = whole_number("k", k, 1)
    if (distinct := len(rows.distinct(min(k, MAX_K)))) < min(k, MAX_K):
        raise ValueError(
            f"`k` is {k}, but the data has only {counted(distinct, 'distinct row')}. "
            f"Choose k from 1 to {distinct}."
        )
    return whole_number("k", k, 1, MAX_K)


def fit_rows(
    rows: Rows,
    runner: Runner,
    settings: dict[str, Any],
    rng: RRandom | None = None,
    observe: Observer = ignore,
) -> KMeansResult:
    """Make the runs that checked `settings` describe, and keep the best."""
    rng, init = rng or open_stream(settings["seed"]), settings["init"]
    # All starts come first, so that every algorithm gets the same ones from a seed.
    starts = [
        runner.start(init, settings["k"], rng)
        if isinstance(init, str)
        else rows.space.to_fitted(np.array(init))
        for _ in range(settings["nstart"])
    ]
    algorithm, passes = settings["algorithm"], settings["max_iter"]
    runs = (runner.run(start, algorithm, passes, rng, observe) for start in starts)
    best = min(runs, key=lambda run: run.summary[1].sum())
    return build_record(rows, best, settings, keep_order=not isinstance(init, str))


def build_record(rows: Rows, run: Run, settings: dict[str, Any], keep_order: bool) -> KMeansResult:
    sizes, centroids = run.summary[0], run.steps[-1].centroids
    order = np.arange(len(sizes)) if keep_order else np.lexsort((*centroids.T[::-1], -sizes))
    numbers = np.argsort(order).astype(np.int32)
    labels = None if run.labels is None else numbers[run.labels]
    trace = Trace(run.steps, numbers, last_labels=labels)
    return KMeansResult(rows, trace, run.summary[:, order], settings)


def warn_if_capped(fit: KMeansResult) -> None:
    if not fit.converged:
        cap = fit.arguments["max_iter"]
        notify(f"The fit had not converged after {counted(cap, 'pass')}. Raise `max_iter`.")
