"""`make bench-dask`: two worker processes, on more than they can hold and beside dask-ml."""

import tempfile
import time
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
from distributed import Client, LocalCluster
from scipy.spatial.distance import cdist

import kmeans_analysis as ka

from .common import peak_bytes, show, show_machine

P, K, PART_ROWS = 10, 8, 125_000
WORKER_BYTES = 800_000_000
CENTRES = np.random.default_rng(0).normal(size=(K, P)) * 2


def part(number: int) -> pd.DataFrame:
    rng = np.random.default_rng(number + 1)
    x = CENTRES[rng.integers(K, size=PART_ROWS)] + rng.normal(size=(PART_ROWS, P))
    return pd.DataFrame(x).add_prefix("x")


def cluster(memory: int) -> LocalCluster:
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    return LocalCluster(n_workers=2, threads_per_worker=1, memory_limit=memory, **local)


def too_large(folder: Path) -> dict[str, Any]:
    count = -(-3 * 2 * WORKER_BYTES // (PART_ROWS * P * 8))
    for number in range(count):
        part(number).to_parquet(folder / f"{number:04}.parquet", use_dictionary=False)
    with cluster(WORKER_BYTES) as workers, Client(workers) as client:
        times = [time.perf_counter()]
        fit = ka.kmeans(
            dd.read_parquet(folder), K, on_iterate=lambda _: times.append(time.perf_counter())
        )
        return {
            "data, GB": count * PART_ROWS * P * 8 / 1e9,
            "workers' limit, GB": 2 * WORKER_BYTES / 1e9,
            "worker peak, MB": round(max(client.run(peak_bytes).values()) / 1e6),
            "client peak, MB": round(peak_bytes() / 1e6),
            "seconds": time.perf_counter() - times[0],
            "passes": fit.iterations - 2,
            "seconds a pass": np.median(np.diff(times[2:])),
        }


def beside_dask_ml() -> Iterator[dict[str, Any]]:
    from dask_ml.cluster import KMeans

    def cost(x: da.Array, centroids: np.ndarray) -> float:
        nearest = x.map_blocks(
            lambda b: cdist(b, centroids, "sqeuclidean").min(1), drop_axis=1, dtype=float
        )
        return nearest.sum().compute()

    with cluster(6 * 10**9) as workers, Client(workers):
        x = dd.from_map(part, range(40)).to_dask_array(lengths=True).persist()
        tools = {
            "ours": lambda: ka.kmeans(x, K).centroid.to_numpy(),
            "dask-ml": lambda: KMeans(K, random_state=0).fit(x).cluster_centers_,
        }
        for name, fit in tools.items():
            start = time.perf_counter()
            centroids, seconds = fit(), time.perf_counter() - start
            yield {"tool": name, "seconds": seconds, "sum": f"{cost(x, centroids):,.1f}"}


if __name__ == "__main__":
    show_machine()
    with tempfile.TemporaryDirectory() as scratch:
        show(f"Parquet of {P} columns, k = {K}", [too_large(Path(scratch))])
    if find_spec("dask_ml"):
        show(f"{40 * PART_ROWS:,} rows in the workers' memory", beside_dask_ml())
