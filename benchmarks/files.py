"""`make bench-files`: `fit --out` on large CSV files."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from .common import blobs, in_new_process, show, show_machine


def runs(folder: Path) -> Iterator[dict[str, Any]]:
    for n in (100_000, 1_000_000):
        pd.DataFrame(blobs(n, 10, 8)).add_prefix("x").to_csv(folder / "rows.csv", index=False)
        for flags in (["-k", "8"], []):
            words = ["fit", str(folder / "rows.csv"), "--out", str(folder / "out"), *flags]
            start = time.perf_counter()
            printed = in_new_process(
                "from kmeans_analysis.cli import main; from benchmarks.common import peak_bytes;"
                f"assert main({words!r}) == 0; print(peak_bytes())"
            )
            yield {
                "rows": n,
                "flags": " ".join(flags),
                "seconds": time.perf_counter() - start,
                "peak, MB": round(int(printed.split()[-1]) / 1e6),
                "report, MB": (folder / "out" / "report.html").stat().st_size / 1e6,
            }


if __name__ == "__main__":
    show_machine()
    with tempfile.TemporaryDirectory() as scratch:
        show("kmeans-analysis fit --out, 10 columns", runs(Path(scratch)))
