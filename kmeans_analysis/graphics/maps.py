"""Plots of the rows and centroids themselves."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import plotnine as p9

from ..checks import counted
from ..features import Columns
from ..result import KMeansResult, check_fit
from . import layers
from .plane import Window, window_around
from .scene import MAX_POINTS, Actor, Fits, Scene, build_scene, in_panels, spaced_iterations
from .theme import FAINT, number

MOST_STEPS = 12


def plot_clusters(
    fit: Fits,
    *,
    iteration: int | None = None,
    columns: Columns = None,
    circles: bool = False,
    colors_from: Any = None,
    max_points: int = MAX_POINTS,
) -> p9.ggplot:
    """The rows coloured by cluster, with numbered centroids.

    Parameters
    ----------
    fit
        A fit, or ``{title: fit}`` for several side by side in matching colours.
    iteration
        The state to draw, on axes that suit every state. By default the result.
    columns
        Two features for the axes. Otherwise more than two give principal components.
    circles
        Draw a circle behind each cluster, with an area in proportion to its size.
    colors_from
        Another fit or a table of centroids, whose colours the nearest clusters take.
    max_points
        Above this many rows a sample is drawn, and the caption says so.
    """
    scene = build_scene(fit, columns, colors_from, max_points)
    states = [actor.fit.state(_or_last(iteration, actor.fit)) for actor in scene.actors]
    shown = [(actor, state.iteration) for actor, state in zip(scene.actors, states, strict=True)]
    sums = [f"tot.withinss {number(state.tot_withinss)}" for state in states]
    plot = _map(scene, shown, scene_window(scene, every_state=iteration is not None), circles)
    if isinstance(fit, KMeansResult):
        title = counted(fit.k, "cluster") if iteration is None else f"Iteration {iteration}"
        return plot + p9.labs(title=title, subtitle=sums[0])
    titles = [f"{actor.title}\n{text}" for actor, text in zip(scene.actors, sums, strict=True)]
    across = min(len(titles), 3)
    return plot + layers.panels(titles, across) + layers.grid_size(len(titles), across, 4.2)


def plot_steps(
    fit: KMeansResult,
    iterations: Iterable[int] | None = None,
    *,
    columns: Columns = None,
    circles: bool = False,
    colors_from: Any = None,
    max_points: int = MAX_POINTS,
) -> p9.ggplot:
    """A panel for each of `iterations`, by default up to 12. See `plot_clusters`."""
    scene = build_scene(check_fit(fit), columns, colors_from, max_points)
    numbers = spaced_iterations(fit.iterations, MOST_STEPS) if iterations is None else iterations
    if not (states := [fit.state(iteration) for iteration in numbers]):
        raise ValueError("`iterations` is empty; list at least one.")
    titles = [f"{s.iteration}: {s.step}\ntot.withinss {number(s.tot_withinss)}" for s in states]
    shown = [(scene.actors[0], state.iteration) for state in states]
    across = layers.panels_across(len(states))
    return (
        _map(scene, shown, scene_window(scene), circles, scale=0.7, legend=False)
        + layers.panels(titles, across)
        + layers.grid_size(len(states), across, 2.5)
        + p9.labs(title="Iteration by iteration")
    )


def plot_paths(
    fit: KMeansResult,
    *,
    iteration: int | None = None,
    columns: Columns = None,
    colors_from: Any = None,
    max_points: int = MAX_POINTS,
) -> p9.ggplot:
    """Each centroid's path, up to `iteration`, over grey rows. See `plot_clusters`."""
    scene = build_scene(check_fit(fit), columns, colors_from, max_points)
    actor, last = scene.actors[0], fit.state(_or_last(iteration, fit)).iteration
    stops = scene.centroids(actor, range(1, last + 1))
    plot = layers.canvas(scene, scene.points(actor, last), scene_window(scene))
    plot += layers.point_layer(scene, color=FAINT)
    if last > 1:
        plot += p9.geom_path(data=stops, size=0.9, show_legend=False)
    return (
        plot
        + p9.geom_point(data=stops, size=2, stroke=0)
        + p9.geom_point(data=stops[stops.iteration == 1], shape="s", size=2.5, show_legend=False)
        + layers.centroid_layers(stops[stops.iteration == last])
        + p9.labs(title="Centroid paths", subtitle=f"From the start (squares) to iteration {last}")
    )


def scene_window(scene: Scene, every_state: bool = True) -> Window:
    states = slice(None) if every_state else slice(-1, None)
    parts = [actor.centroids[states].reshape(-1, 2) for actor in scene.actors]
    points = np.vstack([*parts, *(actor.points for actor in scene.actors)])
    return window_around(points, scene.plane.ratio)


def _or_last(iteration: int | None, fit: KMeansResult) -> int:
    return fit.iterations if iteration is None else iteration


def _map(
    scene: Scene,
    shown: list[tuple[Actor, int]],
    window: Window,
    circles: bool,
    scale: float = 1,
    legend: bool = True,
) -> p9.ggplot:
    points = in_panels([scene.points(actor, iteration) for actor, iteration in shown])
    centroids = [scene.centroids(actor, [iteration]) for actor, iteration in shown]
    plot = layers.canvas(scene, points, window, legend)
    if circles:
        outlines = [
            layers.circle_outlines(table, actor.fit.state(iteration).size, window)
            for table, (actor, iteration) in zip(centroids, shown, strict=True)
        ]
        plot += layers.circle_layers(scene, in_panels(outlines))
    return (
        plot
        + layers.point_layer(scene, scale)
        + layers.centroid_layers(in_panels(centroids), scale)
    )
