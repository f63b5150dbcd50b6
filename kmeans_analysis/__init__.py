"""Reproducible k-means analysis in the style of R.

Each name loads on first use, so that importing the package costs next to nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .version import __version__ as __version__

_MODULES = {
    "checks": ["KMeansWarning"],
    "rng": ["RRandom"],
    "simulation": ["five_gaussians", "gaussian_mixture", "usarrests"],
    "result": ["KMeansResult", "State"],
    "fitting": ["kmeans"],
    "mirrors": ["kmeanplus", "mykmeans"],
    "tidiers": ["augment", "glance", "history", "predict", "profile", "tidy"],
    "selection.choice": ["KChoice"],
    "selection.comparison": ["compare", "summarize_comparison"],
    "selection.silhouettes": ["silhouette"],
    "selection.sweep": ["choose_k"],
    "graphics.animation": ["animate"],
    "graphics.diagnostics": ["plot_convergence", "plot_profile", "plot_silhouette"],
    "graphics.maps": ["plot_clusters", "plot_paths", "plot_steps"],
    "graphics.selection": ["plot_choice", "plot_comparison", "plot_elbow"],
    "graphics.theme": ["scale_color_cluster", "theme_kmeans"],
    "files.reading.table": ["read_table"],
    "files.reporting": ["report"],
    "files.saving": ["save"],
    "files.loading": ["load"],
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}
__all__ = sorted(_HOMES)

if TYPE_CHECKING:
    from .checks import KMeansWarning as KMeansWarning
    from .files.loading import load as load
    from .files.reading.table import read_table as read_table
    from .files.reporting import report as report
    from .files.saving import save as save
    from .fitting import kmeans as kmeans
    from .graphics.animation import animate as animate
    from .graphics.diagnostics import plot_convergence as plot_convergence
    from .graphics.diagnostics import plot_profile as plot_profile
    from .graphics.diagnostics import plot_silhouette as plot_silhouette
    from .graphics.maps import plot_clusters as plot_clusters
    from .graphics.maps import plot_paths as plot_paths
    from .graphics.maps import plot_steps as plot_steps
    from .graphics.selection import plot_choice as plot_choice
    from .graphics.selection import plot_comparison as plot_comparison
    from .graphics.selection import plot_elbow as plot_elbow
    from .graphics.theme import scale_color_cluster as scale_color_cluster
    from .graphics.theme import theme_kmeans as theme_kmeans
    from .mirrors import kmeanplus as kmeanplus
    from .mirrors import mykmeans as mykmeans
    from .result import KMeansResult as KMeansResult
    from .result import State as State
    from .rng import RRandom as RRandom
    from .selection.choice import KChoice as KChoice
    from .selection.comparison import compare as compare
    from .selection.comparison import summarize_comparison as summarize_comparison
    from .selection.silhouettes import silhouette as silhouette
    from .selection.sweep import choose_k as choose_k
    from .simulation import five_gaussians as five_gaussians
    from .simulation import gaussian_mixture as gaussian_mixture
    from .simulation import usarrests as usarrests
    from .tidiers import augment as augment
    from .tidiers import glance as glance
    from .tidiers import history as history
    from .tidiers import predict as predict
    from .tidiers import profile as profile
    from .tidiers import tidy as tidy


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(f".{_HOMES[name]}", __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
