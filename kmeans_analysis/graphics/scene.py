"""Fits laid out in one plane, as the tables that the layers draw."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..checks import whole_number
from ..engine.arrays import Floats, Ints
from ..engine.distances import match_pairs
from ..features import Columns, coordinates
from ..result import KMeansResult, check_fit
from ..rows import Sample
from .plane import Plane, choose_plane
from .theme import cluster_colors

Fits = KMeansResult | Mapping[Any, KMeansResult]
MAX_POINTS = 10_000
GOLDEN_FRACTION = 0.6180339887498949


@dataclass(frozen=True, eq=False)
class Actor:
    """One fit in a scene."""

    title: str
    fit: KMeansResult
    sample: Sample
    points: Floats
    centroids: Floats  # states x clusters x 2
    shades: Ints  # each cluster's place in the palette


@dataclass(frozen=True, eq=False)
class Scene:
    plane: Plane
    actors: list[Actor]

    @property
    def colors(self) -> dict[str, str]:
        """By the `cluster` of the tables: the first fit's numbers, then any further shades."""
        shades = dict.fromkeys(shade for actor in self.actors for shade in actor.shades.tolist())
        palette = cluster_colors(max(shades) + 1)
        return {str(number): palette[shade] for number, shade in enumerate(shades, start=1)}

    @property
    def caption(self) -> str | None:
        shown, total = len(self.actors[0].points), self.actors[0].fit.rows.space.count
        return f"A sample of {shown:,} of {total:,} rows" if shown < total else None

    def clusters(self, actor: Actor, labels: Ints) -> pd.Categorical:
        shades = pd.Index(np.concatenate([each.shades for each in self.actors])).unique()
        return pd.Categorical.from_codes(
            shades.get_indexer(actor.shades)[labels], list(self.colors)
        )

    def points(self, actor: Actor, iteration: int) -> pd.DataFrame:
        labels = actor.fit.trace.labeller(iteration - 1)(actor.sample.x, actor.sample.positions)
        x, y = actor.points.T
        return pd.DataFrame({"x": x, "y": y, "cluster": self.clusters(actor, labels)})

    def centroids(self, actor: Actor, iterations: Iterable[int]) -> pd.DataFrame:
        states, k = np.array(list(iterations)), actor.fit.k
        x, y = actor.centroids[states - 1].reshape(-1, 2).T
        labels = np.tile(np.arange(k), len(states))
        table = {"x": x, "y": y, "cluster": self.clusters(actor, labels), "number": labels + 1}
        return pd.DataFrame(table | {"iteration": states.repeat(k)})


def titled_fits(fits: Fits) -> dict[str, KMeansResult]:
    if isinstance(fits, Mapping) and fits and not isinstance(fits, KMeansResult):
        return {str(title): check_fit(fit) for title, fit in fits.items()}
    return {"": check_fit(fits)}


def build_scene(fits: Fits, columns: Columns, colors_from: Any, max_points: int) -> Scene:
    titled = titled_fits(fits)
    first = next(iter(titled.values()))
    if any(fit.rows.space.names != first.rows.space.names for fit in titled.values()):
        raise ValueError("Fits drawn together must have the same features; draw these apart.")
    samples = [fit.sample(whole_number("max_points", max_points, 1)) for fit in titled.values()]
    plane = choose_plane(first.rows.space, first.rows.space.to_user(samples[0].x), columns)
    reference = first if colors_from is None else colors_from
    actors = []
    for (title, fit), sample in zip(titled.items(), samples, strict=True):
        space = fit.rows.space
        points = plane.project(space.to_user(sample.x))
        if not plane.titles[1]:  # spread out a single feature, with no randomness
            points[:, 1] = np.arange(len(points)) * GOLDEN_FRACTION % 1 - 0.5
        states = space.to_user(np.vstack([fit.trace.centroids(i) for i in range(fit.iterations)]))
        centroids = plane.project(states).reshape(fit.iterations, fit.k, 2)
        actors.append(Actor(title, fit, sample, points, centroids, match_shades(fit, reference)))
    return Scene(plane, actors)


def match_shades(fit: KMeansResult, reference: Any) -> Ints:
    """Each cluster takes the shade of its partner in `reference`, or else a new one."""
    if reference is None or reference is fit:
        return np.arange(fit.k)
    space = fit.rows.space
    table = reference.centroid if isinstance(reference, KMeansResult) else reference
    partners = space.to_fitted(coordinates("colors_from", table, len(table), space.names))
    matched, shades_taken = match_pairs(fit.trace.centroids(-1), partners)
    shades = np.full(fit.k, -1)
    shades[matched] = shades_taken
    shades[shades < 0] = np.arange(len(partners), fit.k)
    return shades


def spaced_iterations(count: int, most: int) -> list[int]:
    """Up to `most` of 1..count, with the first and last; denser early, where most changes."""
    if count <= most:
        return list(range(1, count + 1))
    steps = np.arange(most)
    return (1 + steps + np.round((count - most) * (steps / (most - 1)) ** 2).astype(int)).tolist()


def in_panels(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """One table with the column `panel`, the place of each part."""
    parts = [table.assign(panel=place) for place, table in enumerate(tables)]
    return pd.concat(parts, ignore_index=True)
