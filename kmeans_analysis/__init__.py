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
__all__ = sorted(_HOMES)  # noqa: PLE0605

if TYPE_CHECKING:
    pass


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(f".{_HOMES[name]}", __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
