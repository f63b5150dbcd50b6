"""The two dimensions in which a fit is drawn."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..checks import quoted
from ..engine.arrays import Floats
from ..engine.axes import principal_axes
from ..features import Columns, as_names
from ..space import Space

PANEL_SHAPE = 0.85  # height over width
# Ranges further apart than this are taken to be in different units.
LIKE_RANGES = 4


@dataclass(frozen=True)
class Plane:
    project: Callable[[Floats], Floats]  # from the user's units to two columns
    titles: tuple[str, str]  # the second is empty where there is one feature
    ratio: float | None  # the length of a y unit over that of an x unit, where that has meaning


@dataclass(frozen=True)
class Window:
    x: tuple[float, float]
    y: tuple[float, float]
    ratio: float


def choose_plane(space: Space, rows: Floats, columns: Columns) -> Plane:
    """The features themselves, those in `columns`, or the first two principal components."""
    names = space.names if columns is None else as_names(columns)
    if columns is not None and not (0 < len(names) <= 2 and set(names) <= set(space.names)):
        raise ValueError(
            f"`columns` must be one or two of the features {quoted(space.names)}; got {columns!r}."
        )
    if len(names) > 2:
        return _principal_plane(space, rows)
    places = [space.names.index(name) for name in names]
    if len(places) == 1:
        return Plane(lambda x: np.c_[x[:, places], np.zeros(len(x))], (str(names[0]), ""), None)
    units = space.divisor[places]
    spans = np.ptp(rows[:, places], axis=0) / units
    alike = spans.max() <= LIKE_RANGES * spans.min()
    titles = str(names[0]), str(names[1])
    return Plane(lambda x: x[:, places], titles, units[0] / units[1] if alike else None)


def _principal_plane(space: Space, rows: Floats) -> Plane:
    fitted = space.to_fitted(rows)
    axes = principal_axes(fitted if len(fitted) > 1 else fitted.repeat(2, axis=0))
    first, second = (f"PC{i + 1} ({axes.shares[i]:.1%} of variance)" for i in range(2))
    return Plane(lambda x: axes.project(space.to_fitted(x), 2), (first, second), 1.0)


def window_around(points: Floats, ratio: float | None) -> Window:
    """Limits with a margin, widened on one side to give the panel its shape."""
    middle, spans = (points.min(axis=0) + points.max(axis=0)) / 2, np.ptp(points, axis=0) * 1.1
    if ratio is None or not spans.any():
        spans = np.where(spans > 0, spans, np.maximum(np.abs(middle) / 10, 1))
    ratio = ratio or PANEL_SHAPE * spans[0] / spans[1]
    width = max(spans[0], spans[1] * ratio / PANEL_SHAPE)
    half = np.array([width, width * PANEL_SHAPE / ratio]) / 2
    (left, bottom), (right, top) = middle - half, middle + half
    return Window((left, right), (bottom, top), ratio)
