import pytest

import kmeans_analysis as ka
from kmeans_analysis.engine import cloud, numpy_kernels, points
from kmeans_analysis.selection import silhouettes


@pytest.fixture(scope="session")
def gaussians():
    return ka.five_gaussians()[["X1", "X2"]]


@pytest.fixture
def use_kernels(monkeypatch):
    """Forces "direct" (no bounds), "numpy" or "compiled", whatever the size of the work."""

    def use(name):
        module = numpy_kernels
        if name == "compiled":
            module = pytest.importorskip("kmeans_analysis.engine.compiled_kernels")
        monkeypatch.setattr(points, "_FEW_DISTANCES", 10**12 if name == "direct" else 0)
        monkeypatch.setattr(points, "choose_kernels", lambda work: module)
        monkeypatch.setattr(cloud, "choose_kernels", lambda work: module)
        monkeypatch.setattr(silhouettes, "kernels_worth_loading", lambda work: module)

    return use
