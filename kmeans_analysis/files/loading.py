"""`load`. docs/saved-fits.md describes the format."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..atomic import PathLike
from ..engine.lloyd import Refill, Step
from ..result import KMeansResult
from ..rng import RRandom
from ..rows import Rows, rows_in_space
from ..space import Space
from ..trace import Trace
from .folders import MANIFEST, ROWS_FOLDER, damaged, fingerprint, manifest_checksum, read_manifest
from .frames import read_cells, read_frame
from .values import from_text

# The other files are for people, who may edit or delete them.
_NEEDED = ("data.csv", "cen_hist.csv", "cen_hist_scaled.csv", "first_labels.csv", ROWS_FOLDER)


def load(folder: PathLike) -> KMeansResult:
    """The record that `save` wrote to this folder."""
    source = Path(folder).expanduser()
    manifest = read_manifest(source)
    _check_intact(source, manifest)
    try:
        return _restore(source, manifest)
    except (KeyError, IndexError, TypeError, ValueError, FileNotFoundError) as error:
        raise damaged(source, f"its files do not agree ({error})") from error


def _check_intact(folder: Path, manifest: dict[str, Any]) -> None:
    if manifest.get("checksum") != manifest_checksum(manifest):
        raise damaged(folder, f"{MANIFEST} has been changed")
    for name, expected in manifest["files"].items():
        if name.startswith(_NEEDED):
            if not (folder / name).is_file():
                raise damaged(folder, f"{name} is missing")
            if fingerprint(folder / name) != expected:
                raise damaged(folder, f"{name} has been changed or cut short")


def _restore(folder: Path, manifest: dict[str, Any]) -> KMeansResult:
    settings, scaling = manifest["settings"], manifest["scaling"]
    names = [name if isinstance(name, str) else from_text(*name) for name in settings["columns"]]
    settings["columns"] = names
    if isinstance(settings["seed"], dict):
        settings["seed"] = RRandom(**settings["seed"])
    mean, squares = np.array(scaling["mean"]), np.array(scaling["squares"])
    space = Space(tuple(names), scaling["count"], mean, squares, scaling["scaled"])
    trace, missing = _restore_trace(folder, manifest, space), settings.get("missing", "error")
    rows: Rows
    if manifest["data"] is None:
        from ..lazy.parquet import read_parts
        from ..lazy.rows import lazy_rows_in_space

        table = read_parts([folder / n for n in manifest["files"] if n.startswith(ROWS_FOLDER)])
        rows = lazy_rows_in_space(table[list(table.columns[:-1])], space, missing)
    else:
        table = read_frame(folder / "data.csv", manifest["data"])
        rows = rows_in_space(table.iloc[:, :-1], space, missing)
        trace = replace(trace, last_labels=table.iloc[:, -1].dropna().to_numpy(np.int32) - 1)
    return KMeansResult(rows, trace, np.array(manifest["summary"]), settings)


def _restore_trace(folder: Path, manifest: dict[str, Any], space: Space) -> Trace:
    kinds, p = manifest["steps"], len(space.names)
    numbers = np.array(manifest["run_order"], np.int32) - 1
    name = "cen_hist_scaled.csv" if space.scaled else "cen_hist.csv"
    cells = read_cells(folder / name, [float] * (p + 2)).to_numpy()[:, :p]
    states = cells.reshape(len(kinds), len(numbers), p)
    steps = []
    for number, (kind, centroids) in enumerate(zip(kinds, states, strict=True), start=1):
        refills = [refill for refill in manifest["refills"] if refill["iteration"] == number]
        made = tuple(Refill(refill["centroid"], np.array(refill["row"])) for refill in refills)
        steps.append(Step(kind, np.ascontiguousarray(centroids[numbers]), made))
    steps[-1] = replace(steps[-1], converged=manifest["converged"])
    if manifest["settings"]["function"] == "kmeans":
        return Trace(tuple(steps), numbers)
    first_labels = read_cells(folder / "first_labels.csv", [np.int32])[0].to_numpy() - 1
    return Trace(tuple(steps), numbers, first_labels)
